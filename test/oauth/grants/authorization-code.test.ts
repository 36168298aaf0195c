import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { activity, NATIVE, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { byId, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import { UserAgent } from '../../support/user-agent.ts'

const OTHER_URI = 'https://portal.test/other'
const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined }

const grantor = useGrantor(
  quickExample(({ clients }) => {
    byId(clients, PORTAL.id).redirectUris.push(OTHER_URI)
    byId(clients, NATIVE.id).grantTypes = ['authorization_code']
  }),
)
const browser = new UserAgent()

const authorize = (options = {}, id = 'default') =>
  grantor.at(id).authorize({ client: PORTAL, browser, scope: 'openid offline_access', ...options })
const activityOf = ({ access_token, id_token, refresh_token }) =>
  activity(grantor.at(), PORTAL, access_token, id_token, refresh_token)

test.each([
  ['weather:read', []],
  ['openid', ['id_token']],
  ['weather:read offline_access', ['refresh_token']],
  ['openid offline_access', ['refresh_token', 'id_token']],
])('the scope "%s" gives an access token and %j', async (scope, further) => {
  const { body } = await (await authorize({ scope })).redeem()

  const always = ['token_type', 'expires_in', 'access_token', 'scope']
  expect(Object.keys(body)).toEqual([...always, ...further])
  expect(body).toMatchObject({ token_type: 'Bearer', expires_in: 3600, scope })
})

test('a client without the refresh grant gets neither offline_access nor its token', async () => {
  const { body } = await (await authorize({ client: NATIVE })).redeem()

  expect([body.scope, body.refresh_token]).toEqual(['openid', undefined])
})

test('a scope or state sent with the code changes nothing', async () => {
  const { redeem } = await authorize({ scope: 'openid' })

  expect((await redeem({ scope: 'openid weather:read', state: 'x' })).body.scope).toBe('openid')
})

test('a code lives 300 seconds', async () => {
  const [early, late] = [await authorize(), await authorize()]

  grantor.advance('299s')
  expect(outcome(await early.redeem())).toBe('200')
  grantor.advance('1s')
  expect(outcome(await late.redeem())).toBe('400 invalid_grant')
})

describe('a code is bound', () => {
  test.each([
    ['no code', { code: undefined }, 'invalid_request'],
    ['an unknown code', { code: 'A'.repeat(43) }, 'invalid_grant'],
    ['no redirect URI', { redirect_uri: undefined }, 'invalid_grant'],
    ['another registered redirect URI', { redirect_uri: OTHER_URI }, 'invalid_grant'],
    ['a slash more', { redirect_uri: `${PORTAL.redirectUris[0]}/` }, 'invalid_grant'],
    ['other letter case', { redirect_uri: 'https://PORTAL.test/callback' }, 'invalid_grant'],
  ])('%s is refused, and the right request then passes', async (_, changes, error) => {
    const { redeem } = await authorize()

    expect(outcome(await redeem(changes))).toBe(`400 ${error}`)
    expect(outcome(await redeem())).toBe('200')
  })

  test('to the very port that a native app asked for', async () => {
    const onPort = (port) => ({ redirect_uri: `http://127.0.0.1:${port}/callback` })
    const { redeem } = await authorize({ client: NATIVE, ...onPort(53219) })

    expect(outcome(await redeem(onPort(53220)))).toBe('400 invalid_grant')
    expect(outcome(await redeem())).toBe('200')
  })

  test.each([WEB_APP, SPA])('to its client, and is no good for $id', async (other) => {
    const { fields, redeem } = await authorize()

    expect(outcome(await grantor.at().post('token', other, fields))).toBe('400 invalid_grant')
    expect(outcome(await redeem())).toBe('200')
  })

  test.each([
    ['org', 'invalid_request'],
    ['payroll', 'invalid_request'],
    ['modern', 'invalid_grant'],
  ])('to its server, and gets from %s an %s', async (id, error) => {
    const { fields, redeem } = await authorize()

    expect(outcome(await grantor.at(id).post('token', PORTAL, fields))).toBe(`400 ${error}`)
    expect(outcome(await redeem())).toBe('200')
  })
})

describe.each([
  ['default', '400 invalid_request'],
  ['modern', '400 invalid_grant'],
])('PKCE at %s', (id, halfPkce) => {
  test.each([PORTAL, SPA, NATIVE])(
    '$id must send the verifier of its challenge',
    async (client) => {
      const { fields, redeem } = await authorize({ client }, id)
      const challenge = createHash('sha256').update(fields.code_verifier).digest('base64url')

      expect(outcome(await redeem({ code_verifier: undefined }))).toBe(halfPkce)
      expect(outcome(await redeem({ code_verifier: '' }))).toBe(halfPkce)
      expect(outcome(await redeem({ code_verifier: pkce().verifier }))).toBe('400 invalid_grant')
      expect(outcome(await redeem({ code_verifier: challenge }))).toBe('400 invalid_grant')
      expect(outcome(await redeem())).toBe('200')
    },
  )

  test('a confidential client may do without, but then sends no verifier', async () => {
    const { redeem } = await authorize(NO_PKCE, id)

    expect(outcome(await redeem({ code_verifier: pkce().verifier }))).toBe(halfPkce)
    expect(outcome(await redeem())).toBe('200')
  })
})

test.each([
  ['of 43 characters', 'a'.repeat(43), '200'],
  ['of 128 characters, with each allowed mark', 'aZ09-._~'.repeat(16), '200'],
  ['of 42 characters', 'a'.repeat(42), '400 invalid_grant'],
  ['of 129 characters', 'a'.repeat(129), '400 invalid_grant'],
  ['with a character outside RFC 7636', `${'a'.repeat(43)}é`, '400 invalid_grant'],
])('a verifier %s is judged by its form too', async (_, verifier, expected) => {
  const code_challenge = createHash('sha256').update(verifier).digest('base64url')
  const { redeem } = await authorize({ code_challenge })

  expect(outcome(await redeem({ code_verifier: verifier }))).toBe(expected)
})

describe('a second use of a code', () => {
  test('revokes what the first gave, what came of that, and nothing else', async () => {
    const bystander = (await (await authorize()).redeem()).body
    const { redeem } = await authorize()
    const first = (await redeem()).body
    const renewed = (await grantor.at().refresh(PORTAL, first.refresh_token)).body

    expect(outcome(await redeem())).toBe('400 invalid_grant')

    expect(await activityOf(first)).toEqual([false, false, false])
    expect(await activityOf(renewed)).toEqual([false, false, false])
    expect(await activityOf(bystander)).toEqual([true, true, true])
  })

  test('is caught days later, after a sweep', async () => {
    const { redeem } = await authorize()
    const { refresh_token } = (await redeem()).body
    grantor.advance('3d')
    await grantor.sweep()
    expect(outcome(await grantor.at().refresh(PORTAL, refresh_token))).toBe('200')

    await redeem()

    expect(outcome(await grantor.at().refresh(PORTAL, refresh_token))).toBe('400 invalid_grant')
  })

  test('revokes nothing when it comes from somebody who has only seen the code', async () => {
    const { fields, redeem } = await authorize()
    const { body } = await redeem()

    await grantor.at().post('token', SPA, fields)
    await redeem({ code_verifier: pkce().verifier })

    expect(await activityOf(body)).toEqual([true, true, true])
  })

  test('of 20 at once one wins, and its tokens then die', async () => {
    const { redeem } = await authorize()

    const responses = await Promise.all(Array.from({ length: 20 }, () => redeem()))

    expect(responses.map(outcome).sort()).toEqual(['200', ...Array(19).fill('400 invalid_grant')])
    const winner = responses.find((response) => response.status === 200)
    expect(await activityOf(winner.body)).toEqual([false, false, false])
  })
})
