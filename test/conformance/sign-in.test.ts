import { UnsecuredJWT } from 'jose'
import { beforeEach, describe, expect, test } from 'vitest'
import { pkce } from '../support/issuer.ts'
import { form, UserAgent } from '../support/user-agent.ts'
import * as checks from './checks.ts'
import { SUITE, useProvider } from './provider.ts'
import { RelyingParty, randomText, VARIANTS } from './relying-party.ts'

// Each test has the name of the suite's module, without `oidcc-`. A flow makes the common checks.

const SPARSE_USER = {
  login: 'ben@example.com',
  password: 'ben-test-password-1',
  profile: { firstName: 'Ben', middleName: '', nickName: ' ', city: '', state: null, zipCode: ' ' },
}

const provider = await useProvider([SPARSE_USER])
const { grantor } = provider
/** Shared by the modules that don't care how the user signed in. */
const returningBrowser = new UserAgent()

/** The user's claims are these, at userinfo or, without an access token, in the ID token. */
function expectReleased({ idTokens, userinfos }, names) {
  const holders = userinfos.length > 0 ? userinfos : idTokens
  for (const claims of [...idTokens, ...userinfos]) {
    expect(checks.userClaimsIn(claims)).toEqual(holders.includes(claims) ? names.toSorted() : [])
  }
}

describe.each(VARIANTS)('$name', (variant) => {
  const { type, has } = variant
  /** For a module that only some plans have. */
  const testIf = (isInPlan) => (isInPlan ? test : () => {})
  let party
  beforeEach(() => {
    party = new RelyingParty(provider, variant)
    party.browser = returningBrowser
  })
  const useNewBrowser = () => {
    party.browser = new UserAgent()
  }

  test('server', async () => {
    useNewBrowser()

    expectReleased(await party.flow(), [])
    expect(party.signIns).toBe(1)
  })

  testIf(has('code'))('server-client-secret-post', async () => {
    expectReleased(await party.flow({}, { secretInBody: true }), [])
  })

  test('response-type-missing', async () => {
    expect(await party.refusal({ response_type: undefined })).toBe('invalid_request')
  })

  for (const [name, init] of Object.entries({
    'userinfo-get': () => ({}),
    'userinfo-post-header': () => ({ method: 'POST' }),
    'userinfo-post-body': (access_token) => ({
      method: 'POST',
      headers: {},
      body: form({ access_token }),
    }),
  })) {
    testIf(type !== 'id_token')(name, async () => {
      const { access_token, claims } = await party.flow()

      const response = await party.userinfo(access_token, init(access_token))

      expect(checks.checkJson(response)).toEqual({ sub: claims.sub })
    })
  }

  testIf(!has('id_token'))('ensure-request-without-nonce-succeeds-for-code-flow', async () => {
    expect((await party.flow({ nonce: undefined })).claims).not.toHaveProperty('nonce')
  })

  testIf(has('id_token'))('ensure-request-without-nonce-fails', async () => {
    expect(await party.refusal({ nonce: undefined })).toBe('invalid_request')
  })

  test.each(Object.entries(checks.CLAIMS_OF_SCOPE))('scope-%s', async (scope, names) => {
    expectReleased(await party.flow({ scope: `openid ${scope}` }), names)
  })

  test('scope-all', async () => {
    const result = await party.flow({ scope: 'openid profile email address phone' })

    expectReleased(result, Object.values(checks.CLAIMS_OF_SCOPE).flat())
  })

  test('scope-all, for a user with blank attributes', async () => {
    useNewBrowser()
    party.user = SPARSE_USER

    const result = await party.flow({ scope: 'openid profile email address phone' })

    const profile = ['name', 'given_name', 'preferred_username', 'updated_at']
    expectReleased(result, [...profile, ...checks.CLAIMS_OF_SCOPE.email])
  })

  test('alternate-happy-flow', async () => {
    const response_type = type.split(' ').reverse().join(' ')
    const request = party.request({ scope: 'email openid', response_type })
    const reversed = Object.fromEntries(Object.entries(request).reverse())

    expectReleased(await party.complete(reversed), checks.CLAIMS_OF_SCOPE.email)
  })

  test.each([
    ['display-page', { display: 'page' }],
    ['display-popup', { display: 'popup' }],
    ['ensure-request-with-unknown-parameter-succeeds', { extra: 'foobar' }],
    ['login-hint', { login_hint: SUITE.server.login_hint }],
    ['ui-locales', { ui_locales: 'se' }],
    ['claims-locales', { claims_locales: 'se' }],
  ])('%s', async (_, parameters) => {
    useNewBrowser()

    expectReleased(await party.flow(parameters), [])
  })

  test.each([
    ['prompt-login', '1s', { prompt: 'login' }],
    ['max-age-1', '2s', { max_age: '1' }],
  ])('%s', async (_, pause, parameters) => {
    useNewBrowser()
    const first = await party.flow()
    grantor.advance(pause)

    const second = await party.flow(parameters)

    expect(party.signIns).toBe(2)
    expect(second.claims.auth_time).toBeGreaterThan(first.claims.auth_time)
    expect(second.claims.auth_time).toBe(provider.seconds())
  })

  test('prompt-none-not-logged-in', async () => {
    useNewBrowser()

    expect(await party.refusal({ prompt: 'none', state: randomText(128) })).toBe('login_required')
  })

  test.each([
    ['prompt-none-logged-in', {}, () => ({ prompt: 'none' })],
    ['id-token-hint', {}, ({ id_token }) => ({ prompt: 'none', id_token_hint: id_token })],
    ['max-age-10000', { max_age: '15000' }, () => ({ max_age: '10000' })],
  ])('%s', async (_, parameters, next) => {
    useNewBrowser()
    const first = await party.flow(parameters)
    grantor.advance('2s')

    const second = await party.flow(next(first))

    expect(party.signIns).toBe(1)
    expect(second.claims).toMatchObject({
      sub: first.claims.sub,
      auth_time: first.claims.auth_time,
    })
  })

  test('ensure-request-with-acr-values-succeeds', async () => {
    const advertised = provider.metadata.acr_values_supported

    const { idTokens } = await party.flow({ acr_values: advertised.join(' ') })

    for (const { acr } of idTokens) expect(advertised).toContain(acr)
  })

  testIf(has('code'))('codereuse', async () => {
    const { code } = await party.flow()

    checks.checkInvalidGrant(await party.redeem(code))
  })

  testIf(has('code'))('codereuse-30seconds', async () => {
    const { code, access_token } = await party.flow()
    grantor.advance('30s')

    checks.checkInvalidGrant(await party.redeem(code))

    expect((await party.userinfo(access_token)).status).toBe(401)
  })

  test('ensure-registered-redirect-uri', async () => {
    const redirect_uri = `${party.client.redirectUris[0]}/${randomText()}`

    checks.checkErrorPage(await party.open(party.request({ redirect_uri })))
  })

  testIf(type === 'code')('ensure-post-request-succeeds', async () => {
    const request = party.request()

    const page = await party.browser.open(provider.metadata.authorization_endpoint, {
      method: 'POST',
      headers: { origin: provider.site.url },
      body: form(request),
    })

    expectReleased(await party.complete(request, page), [])
  })

  test('claims-essential', async () => {
    const where = type === 'id_token' ? 'id_token' : 'userinfo'
    const claims = JSON.stringify({ [where]: { name: { essential: true } } })

    expectReleased(await party.flow({ claims }), ['name'])
  })

  // The suite skips the next two, as `none` is not advertised. The object must still not be ignored.
  test('unsigned-request-object-supported-correctly-or-rejected-as-unsupported', async () => {
    const request = new UnsecuredJWT(party.request({ iss: party.client.id, aud: provider.issuer }))

    expect(provider.metadata.request_object_signing_alg_values_supported).not.toContain('none')
    expect(await party.refusal({ request: request.encode() })).toBe('invalid_request_object')
  })

  test('ensure-request-object-with-redirect-uri', async () => {
    const request = new UnsecuredJWT(party.request({ iss: party.client.id, aud: provider.issuer }))
    const redirect_uri = `${party.client.redirectUris[0]}_invalid`

    const page = await party.open(party.request({ request: request.encode(), redirect_uri }))

    checks.checkErrorPage(page)
  })

  testIf(has('code'))('ensure-request-with-valid-pkce-succeeds', async () => {
    const { parameters, verifier } = pkce()

    expectReleased(await party.flow(parameters, { code_verifier: verifier }), [])
  })

  testIf(has('code'))('refresh-token', async () => {
    const second = new RelyingParty(provider, variant, SUITE.client2.client_id)

    await refreshTwice(party)
    const refresh_token = await refreshTwice(second)

    checks.checkInvalidGrant(await party.token({ grant_type: 'refresh_token', refresh_token }))
    expect(provider.metadata.grant_types_supported).toContain('refresh_token')
  })
})

/** Signs in, refreshes with `scope` and without, and returns the refresh token that is left. */
async function refreshTwice(party) {
  const scope = 'openid offline_access'
  let last = await party.flow({ scope, prompt: 'consent' })
  const { iss, sub, aud, auth_time, iat } = last.claims

  for (const fields of [{ scope }, {}]) {
    grantor.advance('1s')
    const { refresh_token } = last
    const response = await party.token({ grant_type: 'refresh_token', refresh_token, ...fields })
    const tokens = checks.checkTokenResponse(response)
    const claims = await checks.checkIdToken(provider, party.client, tokens.id_token, tokens)

    expect(claims).toMatchObject({ iss, sub, aud, auth_time })
    expect(claims.iat).toBeGreaterThan(iat)
    expect(tokens.access_token).not.toBe(last.access_token)
    expect(tokens.refresh_token).toMatch(/^[\x20-\x7e]+$/)
    checks.checkEntropy(tokens.access_token)
    checks.checkEntropy(tokens.refresh_token)
    expect(checks.checkJson(await party.userinfo(tokens.access_token))).toEqual({ sub })
    last = tokens
  }
  return last.refresh_token
}
