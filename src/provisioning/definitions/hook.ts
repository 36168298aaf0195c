import { z } from 'zod'
import { isLoopbackHost } from '../../http/urls.ts'
import { name, reporter, secret, secureUrl } from './fields.ts'

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]{1,100}$/
const OWN_HEADERS =
  /^(accept|connection|content-.*|expect|host|keep-alive|transfer-encoding|upgrade)$/i

export const hookDefinition = z
  .strictObject({
    name,
    url: secureUrl,
    headers: z
      .record(z.string(), secret.regex(/^[\x20-\x7e]*$/, 'Must be printable ASCII on one line.'))
      .default({})
      .describe('Sent with every call. Put the shared secret here, usually as Authorization.'),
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
    for (const header of headers) {
      const isTaken = OWN_HEADERS.test(header) || (hook.oauth && /^authorization$/i.test(header))
      if (!HEADER_NAME.test(header)) report(['headers', header], 'This is not a header name.')
      else if (isTaken) report(['headers', header], 'Grantor sets this header itself.')
    }
    const host = URL.parse(hook.url)?.hostname
    if (host && !isLoopbackHost(host) && headers.length === 0 && !hook.oauth) {
      report(['headers'], 'A hook on another machine needs a secret header, or oauth.')
    }
  })
