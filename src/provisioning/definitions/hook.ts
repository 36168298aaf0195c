import { z } from 'zod'
import { isLoopbackHost } from '../../http/urls.ts'
import { name, partId, reporter, secret, secureUrl, status } from './fields.ts'
import { checkHeaderNames, requestHeaders } from './headers.ts'

export const hookDefinition = z
  .strictObject({
    id: partId,
    name: name.describe('What servers and rules call it in `hook`.'),
    status: status.describe(
      'An inactive hook is not called. With `onFailure: deny`, the tokens are then refused.',
    ),
    url: secureUrl.describe('Gets a POST before tokens are signed.'),
    headers: requestHeaders.describe(
      'Sent with every call. Put the shared secret here, usually as Authorization.',
    ),
    plainHeaders: requestHeaders
      .unwrap()
      .optional()
      .describe('Sent too. The management API shows their values.'),
    oauth: z
      .strictObject({
        tokenUrl: secureUrl,
        clientId: name,
        clientSecret: secret,
        clientAuthentication: z
          .enum(['client_secret_basic', 'client_secret_post'])
          .optional()
          .describe('Left out: client_secret_basic.'),
        scope: z
          .string()
          .max(1024)
          .optional()
          .describe('The scopes to ask for, with spaces between them.'),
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
    const { plainHeaders = {} } = hook
    const alsoOwn = hook.oauth && /^authorization$/i
    checkHeaderNames(hook.headers, report, alsoOwn)
    checkHeaderNames(plainHeaders, report, alsoOwn, 'plainHeaders')
    for (const plain of Object.keys(plainHeaders)) {
      const isSecretToo = headers.some((header) => header.toLowerCase() === plain.toLowerCase())
      if (isSecretToo) report(['plainHeaders', plain], 'This is a secret header too.')
    }
    const host = URL.parse(hook.url)?.hostname
    if (host && !isLoopbackHost(host) && headers.length === 0 && !hook.oauth) {
      report(['headers'], 'A hook on another machine needs a secret header, or oauth.')
    }
  })
