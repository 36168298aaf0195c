import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { sendMail } from '../../src/outbound/smtp.ts'
import { quickExample } from '../support/back-channel.ts'
import { databaseFlags, launchServer, workingFolder } from '../support/command.ts'
import { ADA } from '../support/example.ts'
import { MAIL_ACCOUNT, MAIL_AUTHORITY, startMailServer } from '../support/mail-server.ts'
import { freePort } from '../support/ports.ts'

const MAIL = {
  from: { name: 'Example', address: 'login@example.com' },
  to: ADA.login,
  subject: 'Your code',
  text: 'It is 123456.',
}

function send(settings, mail = {}, deadline = new AbortController().signal) {
  return sendMail({ tls: 'none', ...settings }, { ...MAIL, ...mail }, deadline)
}

test.each(['starttls', 'implicit'])(
  '`serve` mails a code with tls: %s, and logs no secret',
  async (tls) => {
    const secure = tls === 'implicit'
    const { settings, mails } = await startMailServer({ secure, allowInsecureAuth: false })
    const config = quickExample((config) => {
      config.users = [{ ...ADA, otpEmail: true }]
      config.authorizationServers = [{ id: 'default', signingAlgorithm: 'ES256' }]
      config.clients = config.clients.filter(({ id }) => id === 'web-app')
      config.delivery = { email: { ...settings, tls } }
    })
    const cwd = workingFolder({ 'grantor.json': config, 'ca.pem': MAIL_AUTHORITY })
    const env = { NODE_EXTRA_CA_CERTS: join(cwd, 'ca.pem') }
    const flags = ['--config', 'grantor.json', ...(await databaseFlags())]
    const serve = await launchServer(['serve', ...flags], { cwd, env })

    const flow = await serve.at().authorize({ user: ADA, scope: 'openid' })
    const page = await flow.browser.submit(flow)
    expect(mails).toMatchObject([{ secure: true, recipients: [ADA.login] }])
    const [code] = /\d{6}/.exec(mails[0].text)
    expect((await flow.browser.submit(page, { code })).params.code).toBeDefined()

    expect(await serve.stop()).toBe(0)
    expect(serve.stdout).toContain('/signin/step')
    expect(serve.stdout + serve.stderr).not.toMatch(`\\b${code}\\b|${MAIL_ACCOUNT.password}`)
  },
)

test.each([
  ['offers no STARTTLS', { disabledCommands: ['STARTTLS'] }, 'starttls', 'does not offer STARTTLS'],
  ['has an untrusted certificate', {}, 'starttls', 'certificate is not trusted'],
  ['begins with an untrusted one', { secure: true }, 'implicit', 'certificate is not'],
  ['speaks no TLS at the start', {}, 'implicit', 'speaks no TLS'],
])('a server that %s gets neither password nor mail', async (_, options, tls, failure) => {
  const { settings, mails, logins } = await startMailServer(options)

  await expect(send({ ...settings, tls })).rejects.toThrow(failure)
  expect([...logins, ...mails]).toEqual([])
})

const refusing = (_what, _session, done) => done(new Error('No: 123456'))

test.each([
  [{}, { password: 'other' }, 'refused the user name or password (EAUTH, status 535)'],
  [{}, { user: undefined }, 'refused the sender or the recipient (EENVELOPE, status 530)'],
  [{ onRcptTo: refusing }, {}, 'refused the sender or the recipient (EENVELOPE, status 550)'],
  [
    { onData: (stream, ...rest) => stream.resume().on('end', () => refusing(stream, ...rest)) },
    {},
    'refused the message (EMESSAGE, status 450)',
  ],
])("a refusal is told without the server's words: %#", async (options, given, failure) => {
  const { settings } = await startMailServer(options)

  const error = await send({ ...settings, ...given }).catch((one) => one)
  expect(error.message).toBe(`the mail server ${failure}`)
})

test('a relay that asks for no password gets none', async () => {
  const { settings, mails, logins } = await startMailServer({ authOptional: true })

  await send({ ...settings, user: undefined, password: undefined })
  expect(mails).toHaveLength(1)
  expect(logins).toEqual([])
})

test('a server that is down is named', async () => {
  await expect(send({ host: '127.0.0.1', port: await freePort() })).rejects.toThrow('ECONNREFUSED')
})

test.each(['onConnect', 'onAuth', 'onRcptTo'])(
  'a server that stalls at %s is hung up on at the deadline',
  async (stage) => {
    const deadline = new AbortController()
    const { settings, connections } = await startMailServer({ [stage]: () => deadline.abort() })

    await expect(send(settings, {}, deadline.signal)).rejects.toThrow('did not answer in time')
    await expect.poll(() => connections.size).toBe(0)
  },
)

test('so is one that stalls in the TLS handshake', async () => {
  const deadline = new AbortController()
  const server = createServer((socket) => socket.on('data', () => deadline.abort()))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => once(server.close(), 'close'))
  const settings = { host: '127.0.0.1', port: server.address().port, tls: 'implicit' }

  await expect(send(settings, {}, deadline.signal)).rejects.toThrow('did not answer in time')
})

test('names with line breaks stay text', async () => {
  const { settings, mails } = await startMailServer()
  const name = 'Café "Ü" <a@example.com>,\r\nBcc: eve@example.com\r\n\r\nHello'
  const text = 'One\r\n.\r\nRCPT TO:<eve@example.com>\n.\nTwo 🙂'

  await send(settings, { from: { ...MAIL.from, name }, subject: name, text })

  const [mail, ...more] = mails
  expect(more).toEqual([])
  expect(mail.recipients).toEqual([ADA.login])
  expect(mail.headers.has('bcc')).toBe(false)
  expect(mail.from.value).toEqual([{ ...MAIL.from, name: expect.stringContaining('Café "Ü"') }])
  expect(mail.subject).toMatch(/^Café.*Bcc: eve@example.com +Hello$/)
  expect(mail.text.trimEnd()).toBe(text.replaceAll('\r', ''))
})

test.each([`${ADA.login}, eve@example.com`, `${ADA.login}>\r\nRCPT TO:<eve@example.com`])(
  'the address %j reaches nobody else',
  async (to) => {
    const { settings, mails } = await startMailServer()

    await send(settings, { to }).catch(() => {})
    expect(mails.flatMap(({ recipients }) => recipients)).not.toContain('eve@example.com')
  },
)
