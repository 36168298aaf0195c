import { createHmac } from 'node:crypto'
import type { Outbound } from '../outbound/outbound.ts'
import { OutboundError } from '../outbound/outbound-error.ts'
import type { GatewaySettings } from '../registry/channels.ts'
import { SECOND, toSeconds } from '../time/clock.ts'
import type { SentMessage } from './message.ts'

const TIME_LIMIT = 5 * SECOND
const BASE64_SECRET = 'whsec_'

/** Signed as Standard Webhooks says, so that its libraries can check the call. */
export async function postToGateway(
  outbound: Outbound,
  gateway: GatewaySettings,
  message: SentMessage,
) {
  const body = JSON.stringify(message)
  const timestamp = String(toSeconds(Date.parse(message.sentAt)))
  const hmac = createHmac('sha256', signingKeyOf(gateway.secret))
  const { status } = await outbound.post({
    url: gateway.url,
    chosenBy: 'operator',
    headers: {
      ...gateway.headers,
      'content-type': 'application/json',
      'webhook-id': message.id,
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,${hmac.update(`${message.id}.${timestamp}.${body}`).digest('base64')}`,
    },
    body,
    deadline: AbortSignal.timeout(TIME_LIMIT),
    maxBytes: 64 * 1024,
  })
  if (status < 200 || status >= 300) {
    throw new OutboundError(`the gateway answered with status ${status}`)
  }
}

export function signingKeyOf(secret: string): Buffer {
  const isBase64 = secret.startsWith(BASE64_SECRET)
  return isBase64 ? Buffer.from(secret.slice(BASE64_SECRET.length), 'base64') : Buffer.from(secret)
}
