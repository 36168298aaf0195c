import { once } from 'node:events'
import { Socket } from 'node:net'
import { codeOf } from '../logging/operator-error.ts'
import { untilAborted } from './outbound.ts'
import { OutboundError } from './outbound-error.ts'

/** By Nodemailer's error code. The server's own words are never passed on: they may quote the mail. */
const FAILURES = new Map([
  ['EAUTH', 'refused the user name or password'],
  ['ETLS', 'does not offer STARTTLS, or TLS failed'],
  ['ESOCKET', 'broke off, speaks no TLS on this port, or its certificate is not trusted'],
  ['EENVELOPE', 'refused the sender or the recipient'],
  ['EMESSAGE', 'refused the message'],
])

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

/** `deadline` bounds the whole exchange, however slowly the server keeps talking. */
export async function sendMail(
  server: SmtpServer,
  { to, ...mail }: Mail,
  deadline: AbortSignal,
): Promise<void> {
  // Loaded on first use, since many installations send no mail.
  const { createTransport } = await import('nodemailer')
  const { host, port, tls, user, password } = server
  // Our own, since Nodemailer has no way to end a connection that is in use.
  const socket = new Socket()
  const transport = createTransport({
    host,
    port,
    secure: tls === 'implicit',
    requireTLS: tls === 'starttls',
    ignoreTLS: tls === 'none',
    auth: user === undefined ? undefined : { user, pass: password },
    disableFileAccess: true,
    disableUrlAccess: true,
    getSocket(_options, done) {
      const connected = once(socket.connect(port, host), 'connect', { signal: deadline })
      connected.then(
        () => done(null, { connection: socket }),
        (error) => done(error, undefined),
      )
    },
  })
  try {
    deadline.throwIfAborted()
    // As an object, so that a comma in it can't add a recipient.
    const recipient = { name: '', address: to }
    const headers = { 'Auto-Submitted': 'auto-generated' }
    await untilAborted(deadline, transport.sendMail({ ...mail, to: recipient, headers }))
  } catch (error) {
    const failure = deadline.aborted ? 'did not answer in time' : describeFailure(error)
    throw new OutboundError(`the mail server ${failure}`)
  } finally {
    socket.destroy()
  }
}

function describeFailure(error: unknown): string {
  const code = codeOf(error) ?? 'no error code'
  const hasStatus = error instanceof Error && 'responseCode' in error
  const status = hasStatus ? `, status ${error.responseCode}` : ''
  return `${FAILURES.get(code) ?? 'failed'} (${code}${status})`
}
