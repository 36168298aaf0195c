import { z } from 'zod'
import { redirectUriProblem } from '../../registry/redirect-uris.ts'
import { ORIGIN_USES, originOf } from '../../registry/trusted-origins.ts'
import { name, partId, reporter, status } from './fields.ts'

const ORIGIN = /^[a-z][a-z0-9+.-]*:\/\/([a-z0-9_.-]+|\[[0-9a-f:]+\])(:\d+)?\/?$/i
const HINT = 'Must be a scheme, a host and perhaps a port, such as https://app.example.'

const origin = z
  .string()
  .max(255)
  .transform((text, context) => {
    const url = ORIGIN.test(text) ? URL.parse(text) : null
    const normal = url && originOf(url)
    const problem = normal ? redirectUriProblem(normal) : HINT
    if (problem) reporter(context)([], problem)
    return normal ?? text
  })

export const trustedOriginDefinition = z
  .strictObject({
    id: partId,
    origin: origin.describe('A scheme, a host and perhaps a port, such as https://app.example.'),
    name: name.optional().describe('Left out: the origin.'),
    status: status.describe('An inactive origin is allowed nothing.'),
    allow: z
      .array(z.enum(ORIGIN_USES))
      .min(1, 'Must not be empty.')
      .default(['cors', 'redirect'])
      .describe(
        'cors: its pages may call with the session cookie. redirect: browsers may be sent there ' +
          'after a sign-in. iframe: it may frame an app that renews silently.',
      ),
  })
  .transform((given) => ({ ...given, name: given.name ?? given.origin }))
