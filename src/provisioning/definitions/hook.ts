import { z } from 'zod'
import { isLoopbackHost } from '../../http/urls.ts'
import { name, reporter, secret, secureUrl } from './fields.ts'
import { checkHeaderNames, requestHeaders } from './headers.ts'

export const hookDefinition = z
  .strictObject({
    name,
    url: secureUrl,
    headers: requestHeaders.describe(
      'Sent with every call. Put the shared secret here, usually as Authorization.',
    ),
    oauth: z
      .strictObject({
        tokenUrl: secureUrl,
        clientId: name,
        clientSecret: secret,
        scope: z.string().max(1024).optional(),
      })
      .optional()
      .describe('Calls carry a bearer token, which is got by client credentials.'),
    onFailure: z
      .enum(['ignore', 'deny'])
      .default('ignore')
      .describe('When the hook fails: issue the tokens unchanged, as Okta does, or refuse them.'),
  })
  .superRefine((hook, context) => {
    const report = reporter(context)
    const headers = Object.keys(hook.headers)
    checkHeaderNames(hook.headers, report, hook.oauth && /^authorization$/i)
    const host = URL.parse(hook.url)?.hostname
    if (host && !isLoopbackHost(host) && headers.length === 0 && !hook.oauth) {
      report(['headers'], 'A hook on another machine needs a secret header, or oauth.')
    }
  })
