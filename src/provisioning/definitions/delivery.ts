import { isIPv6 } from 'node:net'
import { z } from 'zod'
import { isEmailAddress } from '../../directory/addresses.ts'
import { isLoopbackHost } from '../../http/urls.ts'
import { signingKeyOf } from '../../messages/gateway.ts'
import { GATEWAY_CHANNELS } from '../../registry/channels.ts'
import { name, reporter, secret, secureUrl } from './fields.ts'
import { checkHeaderNames, requestHeaders } from './headers.ts'

const IMPLICIT_TLS_PORT = 465
/** The least that Standard Webhooks allows. */
const MIN_KEY_BYTES = 24

// Node skips what is not base64, which would leave a key that the gateway doesn't have, or none.
const signingSecret = secret.min(32).refine((text) => {
  const isReadable = !text.startsWith('whsec_') || /^whsec_[A-Za-z\d+/]+={0,2}$/.test(text)
  return text.length < 32 || (isReadable && signingKeyOf(text).length >= MIN_KEY_BYTES)
}, `After whsec_, it must be at least ${MIN_KEY_BYTES} bytes in base64.`)

/** As text too, since a ${VARIABLE} is always text. */
const port = z
  .union([z.int(), z.string().regex(/^\d+$/).transform(Number)], 'Must be a port number.')
  .refine((number) => number >= 1 && number <= 65_535, 'Must be from 1 to 65535.')

const isHost = (text: string) => /^[\w.-]{1,253}$/.test(text) || isIPv6(text)

const email = z
  .strictObject({
    from: z
      .string()
      .refine(isEmailAddress, 'Must be a plain address, such as login@example.com.')
      .describe("The sender's address, without a name."),
    host: z.string().refine(isHost, 'Must be a host name or an address, without a port.'),
    port: port.default(587).describe('Left out: 587.'),
    tls: z
      .enum(['starttls', 'implicit', 'none'])
      .optional()
      .describe('Left out: implicit on port 465, none on this machine, and otherwise starttls.'),
    user: name.optional().describe('For the SMTP server. Give it with `password`, or neither.'),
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
    if (tls === 'none' && given.password && !isLocal) {
      report(['tls'], 'A password must not be sent without TLS.')
    }
    return { ...given, tls }
  })

const gateway = z
  .strictObject({
    url: secureUrl.describe('Gets a POST for each message.'),
    secret: signingSecret.describe('Signs each call.'),
    headers: requestHeaders.describe('Sent with every call.'),
    channels: z.array(z.enum(GATEWAY_CHANNELS)).min(1).describe('What the gateway can deliver.'),
  })
  .superRefine(({ headers }, context) => checkHeaderNames(headers, reporter(context), /^webhook-/i))

export const deliveryDefinition = z.strictObject({
  email: email.optional().describe('An SMTP server.'),
  gateway: gateway.optional().describe('Your own service for texts, calls and notifications.'),
})
