import { describe, expect, test } from 'vitest'
import { passkey as authenticator } from '../../../src/signin/authenticators/passkey.ts'
import { ADA, BEN } from '../../support/example.ts'
import { Passkey } from '../../support/passkey.ts'
import { arrive, enrolling, factorExample, useFactorServer, walk } from '../../support/walk.ts'

const grantor = useFactorServer()
const FAILED = 'That passkey did not work. Try again, or choose another way.'

async function setUp(user, traits = {}) {
  const passkey = new Passkey(traits)
  const setup = await walk(grantor, user, enrolling('pop'))
  await setup.submit(passkey.create(setup.page))
  return passkey
}

const FLAWS = [
  [{ origin: 'https://login.evil.test' }, 'origin'],
  [{ rpId: 'evil.test' }, 'RP ID'],
  [{ challenge: 'bWluZQ' }, 'challenge'],
  [{ type: 'payment.get' }, 'type'],
  [{ present: false }, 'presen'],
]

test.each([
  ['https://login.example.com', true],
  ['http://id.localhost:9000', true],
  ['http://grantor:9000', false],
  ['https://127.0.0.1', false],
  ['https://[::1]', false],
])('passkeys are offered at %s: %s', (url, isOffered) => {
  expect(authenticator.isOffered({ url, channels: [] })).toBe(isOffered)
})

test('a registration with a flaw sets nothing up', async () => {
  const ada = await walk(grantor, ADA, enrolling('pop'))
  const certified = { format: 'packed', statement: [['x5c', [Buffer.from('a certificate')]]] }
  for (const [flaw, cause] of [...FLAWS, [certified, 'has an attestation']]) {
    await ada.submit(new Passkey().create(ada.page, flaw))
    expect([ada.problem, ada.cause]).toEqual([FAILED, expect.stringContaining(cause)])
  }
  await ada.submit(new Passkey().create(ada.page))
  expect(ada.title).toBe('Save your recovery codes')
})

test("nobody can register the id of another user's passkey", async () => {
  const { id } = await setUp(ADA)
  const ben = await walk(grantor, BEN, enrolling('pop'))
  await ben.submit(Object.assign(new Passkey(), { id }).create(ben.page))
  expect(ben.problem).toBe('That is already set up.')
  expect(await ben.hasSession()).toBe(false)
})

describe.each([
  ['after the password', () => walk(grantor, ADA), ['pwd', 'pop', 'hwk', 'user', 'mfa']],
  ['without a password', () => arrive(grantor), ['pop', 'hwk', 'user', 'mfa']],
])('%s', (_name, begin, amr) => {
  test('only an answer without a flaw signs in', async () => {
    const passkey = await setUp(ADA)
    const ada = await begin()
    for (const [flaw, cause] of [
      ...FLAWS,
      [{ privateKey: new Passkey().keys.privateKey }, 'signature does not verify'],
      [{ userHandle: 'YmVu' }, 'names another user'],
      [{ counter: 1 }, 'counter'],
    ]) {
      await ada.usePasskey(passkey, flaw)
      expect([ada.problem, ada.cause]).toEqual([FAILED, expect.stringContaining(cause)])
    }
    for (const credential of ['', '{', '[]', '{"id":"a","type":"public-key","response":{}}']) {
      await ada.submit({ credential }, 'name="credential"')
      expect(ada.problem).toBe(FAILED)
    }
    await ada.usePasskey(new Passkey())
    expect([ada.problem, await ada.hasSession()]).toEqual([FAILED, false])

    await ada.usePasskey(passkey)
    expect((await ada.claims()).amr).toEqual(amr)
  })
})

test("another user's passkey is no second factor", async () => {
  await setUp(ADA)
  const bens = await setUp(BEN)
  const thief = await walk(grantor, ADA)
  await thief.usePasskey(bens, { userHandle: undefined })
  expect(thief.cause).toBe(`The passkey is not one of ${ADA.login}.`)
})

test('a challenge is good for its own sign-in, once, for 15 minutes', async () => {
  const passkey = await setUp(ADA, { synced: true })
  const [ada, thief] = [await arrive(grantor), await arrive(grantor)]
  const answer = passkey.get(ada.page)
  await thief.post(answer, '/signin/passkey')
  expect(thief.cause).toContain('challenge')
  await ada.post(answer, '/signin/passkey')
  expect((await ada.claims()).amr).toEqual(['pop', 'swk', 'user', 'mfa'])
  await ada.post(answer, '/signin/passkey')
  expect(ada.cause).toContain('challenge')

  grantor.advance('15m')
  await ada.usePasskey(passkey)
  expect(ada.cause).toContain('challenge')
})

test.each([
  ['does not check its user now', true, false],
  ['was given a PIN only after its setup', false, true],
])('a key that %s is only a second factor', async (_name, atSetup, verified) => {
  const passkey = await setUp(ADA, { verified: atSetup })
  const finder = await arrive(grantor)
  await finder.usePasskey(passkey, { verified })
  expect(finder.cause).toContain('only a second factor')

  const ada = await walk(grantor, ADA)
  await ada.usePasskey(passkey, { verified })
  expect((await ada.claims()).amr).toEqual(['pwd', 'pop', 'hwk', 'mfa'])
})

test.each([
  ['its user is suspended', (config) => Object.assign(config.users[0], { status: 'suspended' })],
  [
    'passkeys are switched off',
    (config) => Object.assign(config, { secondFactor: { authenticators: ['totp'] } }),
  ],
])('a passkey fails like an unknown one once %s', async (_name, edit) => {
  await grantor.apply(factorExample())
  const passkey = await setUp(ADA)
  const ada = await arrive(grantor)
  await grantor.apply(factorExample(edit))
  await ada.usePasskey(passkey)
  expect([ada.problem, await ada.hasSession()]).toEqual([FAILED, false])
})
