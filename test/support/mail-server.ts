import { once } from 'node:events'
import { simpleParser } from 'mailparser'
import { SMTPServer } from 'smtp-server'
import { onTestFinished } from 'vitest'
import { createAuthority, createServerCertificate } from '../../src/cli/tls/certificates.ts'

export const MAIL_ACCOUNT = { user: 'grantor', password: 'smtp-test-password-1' }
/** It signs the server's certificate, and nobody trusts it unless told to. */
export const MAIL_AUTHORITY = await createAuthority()
const PEM = await createServerCertificate(MAIL_AUTHORITY, ['127.0.0.1'])

/** A real SMTP server on loopback for one test. `options` go to `smtp-server`. */
export async function startMailServer(options = {}, wantedPort = 0) {
  const mails = []
  const logins = []
  const server = new SMTPServer({
    key: PEM,
    cert: PEM,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth({ username, password }, _session, done) {
      logins.push(username)
      const isRight = username === MAIL_ACCOUNT.user && password === MAIL_ACCOUNT.password
      done(isRight ? null : new Error(`${password} is wrong`), { user: username })
    },
    onData(stream, { envelope, secure }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address)
      // A test can end while a notice is on its way, which cuts the message short.
      simpleParser(stream).then((mail) => {
        mails.push({ ...mail, recipients, secure })
        done()
      }, done)
    },
    ...options,
  })
  // A client that distrusts the certificate hangs up.
  server.on('error', () => {})
  await once(server.listen(wantedPort, '127.0.0.1'), 'listening')
  onTestFinished(() => new Promise((resolve) => server.close(resolve)))
  const { port } = server.server.address()
  const settings = { from: 'login@example.com', host: '127.0.0.1', port, ...MAIL_ACCOUNT }
  return { mails, logins, settings, connections: server.connections }
}
