import { codeOf } from '../logging/operator-error.ts'
import { SECOND } from '../time/clock.ts'
import { OutboundError } from './outbound-error.ts'

const TIME_LIMIT = 10 * SECOND

export interface SmtpServer {
  host: string
  port: number
  /** `starttls` refuses a server that doesn't offer it. */
  tls: 'starttls' | 'implicit' | 'none'
  user?: string
  password?: string
}

interface Mail {
  from: { name: string; address: string }
  to: string
  subject: string
  text: string
}

export async function sendMail(server: SmtpServer, { to, ...mail }: Mail): Promise<void> {
  // Loaded on first use, since many installations send no mail.
  const { createTransport } = await import('nodemailer')
  const { host, port, tls, user, password } = server
  const transport = createTransport({
    host,
    port,
    secure: tls === 'implicit',
    requireTLS: tls === 'starttls',
    ignoreTLS: tls === 'none',
    auth: user === undefined ? undefined : { user, pass: password },
    dnsTimeout: TIME_LIMIT,
    connectionTimeout: TIME_LIMIT,
    greetingTimeout: TIME_LIMIT,
    socketTimeout: TIME_LIMIT,
    disableFileAccess: true,
    disableUrlAccess: true,
  })
  try {
    // As an object, so that a comma in it can't add a recipient.
    const recipient = { name: '', address: to }
    await transport.sendMail({
      ...mail,
      to: recipient,
      headers: { 'Auto-Submitted': 'auto-generated' },
    })
  } catch (error) {
    // The server's own words may quote the message.
    const status =
      error instanceof Error && 'responseCode' in error ? `, status ${error.responseCode}` : ''
    throw new OutboundError(`the mail server failed (${codeOf(error) ?? 'no error code'}${status})`)
  } finally {
    transport.close()
  }
}
