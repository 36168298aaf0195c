import type { SmtpServer } from '../outbound/smtp.ts'
import type { Documents } from './documents.ts'

export const GATEWAY_CHANNELS = ['sms', 'voice', 'push'] as const
export type Channel = 'email' | (typeof GATEWAY_CHANNELS)[number]

export interface MailSettings extends SmtpServer {
  from: string
}

/** The operator's own service, which turns a signed webhook into a text, a call or a notification. */
export interface GatewaySettings {
  url: string
  secret: string
  headers: Record<string, string>
  channels: (typeof GATEWAY_CHANNELS)[number][]
}

/** How messages reach users. There is one of these at most. */
export interface Delivery {
  id: string
  name: string
  email?: MailSettings
  gateway?: GatewaySettings
}

export type Deliveries = Documents<Delivery>
