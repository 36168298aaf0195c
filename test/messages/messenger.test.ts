import { createHmac } from 'node:crypto'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { quickExample } from '../support/back-channel.ts'
import { expireDeadlinesOf } from '../support/deadlines.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, BEN } from '../support/example.ts'
import { isCodePage, switchTo } from '../support/factors.ts'
import { useGrantor } from '../support/grantor.ts'
import { reply, useHookService } from '../support/hook-service.ts'
import { MAIL_ACCOUNT, startMailServer } from '../support/mail-server.ts'

const PHONE = '+14155550100'
const API_KEY = 'gateway-test-key-0123456789'
const service = await useHookService()
const GATEWAY = {
  url: `${service.url}/send?via=grantor`,
  secret: 'gateway-test-secret-0123456789abcdef',
  headers: { 'X-Api-Key': API_KEY },
  channels: ['sms', 'voice'],
}

function configWith(delivery) {
  return quickExample((config) => {
    config.organization = { name: 'Café "Example"' }
    config.users = [{ ...ADA, otpPhone: PHONE, otpEmail: true }]
    config.clients = config.clients.filter(({ id }) => id === 'web-app')
    config.authorizationServers = [{ id: 'default', signingAlgorithm: 'ES256' }]
    config.delivery = delivery
  })
}

const grantor = useGrantor(configWith({ gateway: GATEWAY }))

// Past the limit on messages to one user.
beforeEach(() => grantor.advance('1d'))

async function signInWith(delivery) {
  await grantor.apply(configWith(delivery))
  const flow = await grantor.at().authorize({ user: ADA, scope: 'openid' })
  const sendBy = async (method) => flow.browser.submit(await switchTo(flow.browser, flow, method))
  return { flow, browser: flow.browser, sendBy }
}

/** As a gateway would check it, by docs/messages.md. */
function signatureOf({ headers, body }, key) {
  const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`
  return `v1,${createHmac('sha256', key).update(signed).digest('base64')}`
}

const KEY = Buffer.alloc(24, 0xfb)

test.each([
  ['sms', GATEWAY.secret, GATEWAY.secret],
  ['voice', `whsec_${KEY.toString('base64')}`, KEY],
])('a code by %s goes to the gateway, signed', async (channel, secret, key) => {
  const { browser, sendBy } = await signInWith({ gateway: { ...GATEWAY, secret } })
  const page = await sendBy(channel)

  const [call] = service.calls
  expect(call).toMatchObject({ method: 'POST', url: '/send?via=grantor' })
  expect(call.headers).toMatchObject({
    'x-api-key': API_KEY,
    'webhook-timestamp': String(Math.floor(grantor.now() / 1000)),
    'webhook-signature': signatureOf(call, key),
  })
  const { code } = call.json
  expect(call.json).toEqual({
    id: call.headers['webhook-id'],
    sentAt: new Date(grantor.now()).toISOString(),
    channel,
    purpose: 'code',
    to: PHONE,
    subject: 'Your Café "Example" code',
    text: expect.stringContaining(channel === 'voice' ? [...code].join(', ') : code),
    code,
    user: { id: expect.stringMatching(/^00u/), login: ADA.login },
  })
  expect((await browser.submit(page, { code })).params.code).toBeDefined()
})

test('a gateway that fails is not called again, and the user can try anew', async () => {
  const { browser, sendBy } = await signInWith({ gateway: GATEWAY })
  const failures = [
    [reply('their words', 500), 'the gateway answered with status 500'],
    [reply('', 307, { location: `${service.url}/other` }), 'the gateway answered with status 307'],
    [(response) => response.destroy(), 'the call failed'],
    [reply(' '.repeat(65_537)), 'its answer is larger than 65536 bytes'],
  ]
  for (const [answer, cause] of failures) {
    service.answer = answer
    const page = await sendBy('sms')
    expect(page.status).toBe(503)
    expect(page.text).toContain('The message could not be sent')
    expect(grantor.logOf(page).cause).toContain(`A message by sms was not sent: ${cause}`)
  }
  expect(service.calls).toHaveLength(failures.length)

  service.answer = reply({ queued: true }, 202)
  const page = await sendBy('sms')
  const { code } = service.calls.at(-1).json
  expect((await browser.submit(page, { code })).params.code).toBeDefined()
})

test('a gateway that stalls is given up on after 5 seconds', async () => {
  const { sendBy } = await signInWith({ gateway: GATEWAY })
  const deadline = new AbortController()
  const timeout = vi.spyOn(AbortSignal, 'timeout').mockReturnValueOnce(deadline.signal)
  onTestFinished(() => timeout.mockRestore())
  service.answer = () => deadline.abort()

  expect(grantor.logOf(await sendBy('sms')).cause).toContain('did not answer in time')
  expect(timeout).toHaveBeenCalledWith(5000)
})

test('a channel that is not set up is neither offered nor used', async () => {
  const { flow, browser } = await signInWith({ gateway: { ...GATEWAY, channels: ['voice'] } })
  expect(flow.text).toContain('value="voice"')
  expect(flow.text).not.toMatch(/(method=|value=")(sms|email)/)

  for (const method of ['sms', 'email']) {
    expect((await browser.submit(flow, { method })).status).toBe(400)
  }
  expect(service.calls).toEqual([])
  expect(isCodePage(await browser.submit(flow))).toBe(true)
})

test('with no channel left, the password does not suffice', async () => {
  const { flow } = await signInWith(undefined)

  expect(flow.params?.code).toBeUndefined()
  expect(grantor.logOf(flow).cause).toContain('their channels are not set up')
})

test('a mail server is given up on after 15 seconds', async () => {
  const { settings, mails } = await startMailServer()
  const { sendBy } = await signInWith({ email: settings })
  expireDeadlinesOf(15)

  expect(grantor.logOf(await sendBy('email')).cause).toContain('did not answer in time')
  expect(mails).toEqual([])
})

test('a code goes by mail, and no secret or code is stored or logged', async () => {
  const { settings, mails } = await startMailServer()
  const { browser, sendBy } = await signInWith({ email: settings, gateway: GATEWAY })
  service.answer = (response) => reply(service.calls[0].body, 400)(response)
  await sendBy('sms')
  const page = await sendBy('email')

  const [mail] = mails
  expect(mail.recipients).toEqual([ADA.login])
  expect(mail.from.value).toEqual([{ name: 'Café "Example"', address: settings.from }])
  expect(mail.headers.get('auto-submitted')).toBe('auto-generated')
  const [code] = /\d{6}/.exec(mail.text)

  await grantor.events()
  const kept = JSON.stringify([await dumpTables(grantor.queries), grantor.requests])
  for (const secret of [MAIL_ACCOUNT.password, GATEWAY.secret, API_KEY, PHONE]) {
    expect(kept).not.toContain(secret)
  }
  expect(kept).not.toMatch(new RegExp(`\\b(${code}|${service.calls[0].json.code})\\b`))
  expect((await browser.submit(page, { code })).params.code).toBeDefined()
})

test('a message that nobody waits for fails in the log alone', async () => {
  const { messenger, logger } = grantor.server.services
  const { settings, mails } = await startMailServer()
  const warn = vi.spyOn(logger, 'warn')
  const notice = { channel: 'email', purpose: 'notice', to: BEN.login, subject: 'Hi', text: 'Hi' }

  for (const password of ['other', settings.password]) {
    await grantor.apply(configWith({ email: { ...settings, password } }))
    messenger.sendLater(notice)
    await messenger.settle()
  }

  expect(warn.mock.calls).toEqual([[expect.stringContaining('refused the user name or password')]])
  expect(mails).toHaveLength(1)
})
