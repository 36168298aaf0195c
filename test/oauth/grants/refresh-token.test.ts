import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { activity, NATIVE, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const SCOPE = 'openid offline_access weather:read'
const REFUSED = '400 invalid_grant'
const STRICT = { ...SPA, id: 'strict', refreshToken: { rotate: true, gracePeriod: '0s' } }

const LIMITED_SERVER = {
  id: 'limited',
  audience: 'api://limited',
  signingAlgorithm: 'ES256',
  scopes: [{ name: 'weather:read' }],
  policies: [
    {
      name: 'All clients',
      rules: [
        { name: 'Sign-in only', scopes: ['openid'], refreshTokenIdleTimeout: '30d' },
        { name: 'Brief', refreshTokenLifetime: '3h', refreshTokenIdleTimeout: '1h' },
      ],
    },
  ],
}

const grantor = useGrantor(
  quickExample((config) => {
    config.clients.push(STRICT)
    config.authorizationServers.push(LIMITED_SERVER)
  }),
)
const browser = new UserAgent()

/** Signs in. `renew` then refreshes with the newest token, and `renewFirst` with the first. */
async function signIn(client, id = 'default') {
  const issuer = grantor.at(id)
  const first = await issuer.tokens({ client, browser, scope: SCOPE, nonce: 'some-nonce' })
  let newest = first.refresh_token
  async function renew(fields = {}) {
    const response = await issuer.refresh(client, newest, fields)
    newest = response.body.refresh_token ?? newest
    return response
  }
  return { first, renew, renewFirst: () => issuer.refresh(client, first.refresh_token) }
}

test('a refresh gives new tokens for the same sign-in', async () => {
  const { first, renew } = await signIn(PORTAL)
  grantor.advance('10m')

  const { body } = await renew({ redirect_uri: 'https://ignored.test/' })

  expect(body).toMatchObject({ token_type: 'Bearer', expires_in: 3600, scope: SCOPE })
  for (const kind of ['access_token', 'id_token']) {
    const [before, after] = [first[kind], body[kind]].map(decodeJwt)
    const { sub, aud, auth_time } = before
    expect(after).toMatchObject({ sub, aud, auth_time, iat: before.iat + 600 })
    expect(after.jti).not.toBe(before.jti)
  }
  expect(decodeJwt(body.id_token)).not.toHaveProperty('nonce')
})

test.each([
  ['default', PORTAL.id, false, PORTAL],
  ['default', NATIVE.id, false, NATIVE],
  ['default', SPA.id, true, SPA],
  ['modern', PORTAL.id, false, PORTAL],
  ['modern', NATIVE.id, true, NATIVE],
])('at %s, whether the token of %s rotates is %s', async (id, _, rotates, client) => {
  const { first, renew } = await signIn(client, id)

  const { refresh_token } = (await renew()).body

  expect(refresh_token).toMatch(/^[\w-]{43}$/)
  expect(refresh_token !== first.refresh_token).toBe(rotates)
})

test("an unknown token gets the text that Okta's JS SDK compares", async () => {
  const { status, body } = await grantor.at().refresh(SPA, 'A'.repeat(43))

  expect(status).toBe(400)
  expect(body).toEqual({
    error: 'invalid_grant',
    error_description: 'The refresh token is invalid or expired.',
  })
})

test('a refresh without a token is an invalid request', async () => {
  expect(outcome(await grantor.at().refresh(SPA, undefined))).toBe('400 invalid_request')
})

test('another client or server can neither use a token nor end its family', async () => {
  const { first, renew } = await signIn(STRICT)
  const { refresh_token: live } = (await renew()).body

  for (const token of [first.refresh_token, live]) {
    expect(outcome(await grantor.at().refresh(WEB_APP, token))).toBe(REFUSED)
    expect(outcome(await grantor.at('org').refresh(STRICT, token))).toBe('400 invalid_request')
    expect(outcome(await grantor.at('modern').refresh(STRICT, token))).toBe(REFUSED)
  }
  expect(outcome(await renew())).toBe('200')
})

describe('rotation', () => {
  test('a retry within the grace period gets the same successor', async () => {
    const { renew, renewFirst } = await signIn(SPA)
    const { refresh_token } = (await renew()).body

    grantor.advance('29s')

    expect((await renewFirst()).body).toMatchObject({ refresh_token })
    expect(outcome(await renew())).toBe('200')
  })

  test('later reuse ends the family, and a retry does not stretch the grace period', async () => {
    const { first, renew, renewFirst } = await signIn(SPA)
    const bystander = await signIn(SPA)
    const second = (await renew()).body
    grantor.advance('20s')
    await renewFirst()
    grantor.advance('10s')

    const reuse = await renewFirst()

    expect(outcome(reuse)).toBe(REFUSED)
    expect(reuse.body.error_description).toBe('The refresh token is invalid or expired.')
    expect(outcome(await renew())).toBe(REFUSED)
    const accessTokens = [first, second, bystander.first].map((tokens) => tokens.access_token)
    expect(await activity(grantor.at(), SPA, ...accessTokens)).toEqual([false, false, true])
  })

  test('only the token just before the live one has a grace period', async () => {
    const { renew, renewFirst } = await signIn(SPA)
    await renew()
    await renew()

    expect(outcome(await renewFirst())).toBe(REFUSED)
    expect(outcome(await renew())).toBe(REFUSED)
  })

  test('reuse is caught days later, after a sweep', async () => {
    const { renew, renewFirst } = await signIn(SPA)
    await renew()
    grantor.advance('6d')
    await grantor.sweep()
    expect(outcome(await renew())).toBe('200')

    await renewFirst()

    expect(outcome(await renew())).toBe(REFUSED)
  })

  test.each([SPA, PORTAL])('10 refreshes at once all give $id one live token', async (client) => {
    const { renewFirst } = await signIn(client)

    const responses = await Promise.all(Array.from({ length: 10 }, renewFirst))

    expect(responses.map(outcome)).toEqual(Array(10).fill('200'))
    const [successor, ...forks] = new Set(responses.map(({ body }) => body.refresh_token))
    expect(forks).toEqual([])
    grantor.advance('1m')
    expect(outcome(await grantor.at().refresh(client, successor))).toBe('200')
  })

  test('without a grace period one of 10 at once wins, and its token then dies', async () => {
    const { renewFirst } = await signIn(STRICT)

    const responses = await Promise.all(Array.from({ length: 10 }, renewFirst))

    expect(responses.map(outcome).sort()).toEqual(['200', ...Array(9).fill(REFUSED)])
    const { body } = responses.find((response) => response.status === 200)
    expect(outcome(await grantor.at().refresh(STRICT, body.refresh_token))).toBe(REFUSED)
  })
})

describe.each([PORTAL, STRICT])('the expiry of the tokens of $id', (client) => {
  async function renewAfter(renew, pauses, fields = {}) {
    const outcomes = []
    for (const pause of pauses) {
      grantor.advance(pause)
      await grantor.sweep()
      outcomes.push(outcome(await renew(fields)))
    }
    return outcomes
  }

  test('by default is 7 idle days, which each use restarts', async () => {
    const { renew } = await signIn(client)

    const outcomes = await renewAfter(renew, ['6d23h59m59s', '6d23h59m59s', '7d'])

    expect(outcomes).toEqual(['200', '200', REFUSED])
  })

  test("follows the rule's idle timeout, also before any sweep", async () => {
    const { renew } = await signIn(client, 'limited')

    grantor.advance('1h')

    expect(outcome(await renew())).toBe(REFUSED)
  })

  test("comes at the rule's lifetime, however often they are used", async () => {
    const { renew } = await signIn(client, 'limited')

    const outcomes = await renewAfter(renew, ['59m', '59m', '59m', '2m59s', '1s'])

    expect(outcomes).toEqual(['200', '200', '200', '200', REFUSED])
  })

  test('is not put off by a refresh for fewer scopes, which a laxer rule covers', async () => {
    const { renew } = await signIn(client, 'limited')

    expect(await renewAfter(renew, ['59m', '59m'], { scope: 'openid' })).toEqual(['200', '200'])
    expect(await renewAfter(renew, ['1h'])).toEqual([REFUSED])
  })

  test('is 90 days at the org server', async () => {
    const issuer = grantor.at('org')
    const tokens = await issuer.tokens({ client, browser, scope: 'openid offline_access' })
    grantor.advance('89d')
    const { body } = await issuer.refresh(client, tokens.refresh_token)
    expect(await activity(issuer, client, body.refresh_token)).toEqual([true])

    grantor.advance('1d')

    expect(outcome(await issuer.refresh(client, body.refresh_token))).toBe(REFUSED)
  })
})

describe('scopes', () => {
  test.each([PORTAL, STRICT])('$id may ask for fewer, and later for all again', async (client) => {
    const { renew } = await signIn(client)

    const { body } = await renew({ scope: 'weather:read' })

    expect(body.scope).toBe('weather:read')
    expect(decodeJwt(body.access_token).scp).toEqual(['weather:read'])
    expect(body).not.toHaveProperty('id_token')
    expect((await renew()).body.scope).toBe(SCOPE)
  })

  test('an empty scope counts as none', async () => {
    const { renew } = await signIn(PORTAL)

    expect((await renew({ scope: '' })).body.scope).toBe(SCOPE)
  })

  test.each([
    ['default', '400 access_denied'],
    ['modern', '400 invalid_scope'],
  ])('%s answers a wider scope with %s, and spends nothing', async (id, expected) => {
    const { renew } = await signIn(STRICT, id)

    expect(outcome(await renew({ scope: `${SCOPE} email` }))).toBe(expected)
    expect(outcome(await renew())).toBe('200')
  })

  test('the parameter may have 4096 characters and no more', async () => {
    const { renew } = await signIn(PORTAL)

    expect(outcome(await renew({ scope: SCOPE.padEnd(4096) }))).toBe('200')
    expect(outcome(await renew({ scope: SCOPE.padEnd(4097) }))).toBe('400 invalid_scope')
  })
})
