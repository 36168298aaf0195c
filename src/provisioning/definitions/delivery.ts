import { z } from 'zod'
import { isEmailAddress } from '../../directory/addresses.ts'
import { isLoopbackHost } from '../../http/urls.ts'
import { GATEWAY_CHANNELS } from '../../registry/channels.ts'
import { name, reporter, secret, secureUrl } from './fields.ts'
import { checkHeaderNames, requestHeaders } from './headers.ts'

const IMPLICIT_TLS_PORT = 465

/** As text too, since a ${VARIABLE} is always text. */
const port = z
  .union([z.int(), z.string().regex(/^\d+$/).transform(Number)], 'Must be a port number.')
  .refine((number) => number >= 1 && number <= 65_535, 'Must be from 1 to 65535.')

const email = z
  .strictObject({
    from: z.string().refine(isEmailAddress, 'Must be a plain address, such as login@example.com.'),
    host: z.string().regex(/^[\w.:-]{1,253}$/, 'Must be a host name or an address.'),
    port: port.default(587),
    tls: z
      .enum(['starttls', 'implicit', 'none'])
      .optional()
      .describe('Left out: implicit on port 465, none on this machine, and otherwise starttls.'),
    user: name.optional(),
    password: secret.optional(),
  })
  .transform((given, context) => {
    const report = reporter(context)
    const isLocal = isLoopbackHost(given.host)
    const usual = isLocal ? 'none' : 'starttls'
    const tls = given.tls ?? (given.port === IMPLICIT_TLS_PORT ? 'implicit' : usual)
    if ((given.user === undefined) !== (given.password === undefined)) {
      report([given.user ? 'password' : 'user'], 'Give both user and password, or neither.')
    }
    if (tls === 'none' && given.password && !isLocal)
      report(['tls'], 'A password must not be sent without TLS.')
    return { ...given, tls }
  })

const gateway = z
  .strictObject({
    url: secureUrl,
    secret: secret.min(32).describe('Signs each call.'),
    headers: requestHeaders.describe('Sent with every call.'),
    channels: z.array(z.enum(GATEWAY_CHANNELS)).min(1).describe('What the gateway can deliver.'),
  })
  .superRefine(({ headers }, context) => checkHeaderNames(headers, reporter(context), /^webhook-/i))

export const deliveryDefinition = z.strictObject({
  email: email.optional().describe('An SMTP server.'),
  gateway: gateway.optional().describe('Your own service for texts, calls and notifications.'),
})
