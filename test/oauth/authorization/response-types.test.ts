import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import * as oidc from 'openid-client'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { activity, outcome } from '../../support/back-channel.ts'
import { ADA, BEN, SPA, WEB_APP } from '../../support/example.ts'
import { deliveryOf, fieldsOf, HYBRID, leaked } from '../../support/front-channel.ts'
import { useGrantor } from '../../support/grantor.ts'
import {
  accessPatch,
  add,
  commands,
  identityPatch,
  reply,
  useHookService,
} from '../../support/hook-service.ts'
import { leftHalfOfHash } from '../../support/jwts.ts'
import { isConsentPage, UserAgent } from '../../support/user-agent.ts'

const ONLY_ID = { ...HYBRID, id: 'only-id', grantTypes: ['implicit'], responseTypes: ['id_token'] }
const BOUND = { ...HYBRID, id: 'bound', dpop: true }
const BENS = { ...HYBRID, id: 'bens', assignments: { users: [BEN.login] } }
const ASKING = { ...HYBRID, id: 'asking', consent: 'required' }

const hook = await useHookService()
const server = (id, settings = {}) => ({
  id,
  audience: 'api://test',
  signingAlgorithm: 'ES256',
  scopes: [
    { name: 'read', default: true },
    { name: 'photos', consent: 'required' },
  ],
  ...settings,
})
const rules = [
  { name: 'Codes', grantTypes: ['authorization_code'] },
  { name: 'Brief', grantTypes: ['implicit'], scopes: ['openid'], accessTokenLifetime: '5m' },
]
const configWith = (hybrid) => ({
  users: [ADA, { login: BEN.login }],
  clients: [hybrid, ONLY_ID, BOUND, BENS, ASKING, SPA, WEB_APP],
  hooks: [{ name: 'Enrich', url: hook.url }],
  authorizationServers: [
    server('default'),
    server('modern', { profile: 'standard' }),
    server('hooked', { hook: 'Enrich' }),
    server('ruled', { policies: [{ name: 'All', rules }] }),
  ],
})
const grantor = useGrantor(configWith(HYBRID))

const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ client: HYBRID, browser }))

function open(response_type, { at = 'default', client = HYBRID, ...parameters } = {}) {
  const request = { response_type, nonce: 'some-nonce', ...parameters }
  return browser.open(grantor.at(at).authorizeUrl(client, request))
}
const ask = async (type, options = {}) => fieldsOf(await open(type, options))

function redeem(code, at = 'default') {
  const fields = { grant_type: 'authorization_code', code, redirect_uri: HYBRID.redirectUris[0] }
  return grantor.at(at).post('token', HYBRID, fields)
}

const halfHash = (text) => text && leftHalfOfHash(text)

const TOKEN = ['access_token', 'token_type', 'expires_in', 'scope']

describe.each(['org', 'modern'])('at the server %s', (at) => {
  test.each([
    ['none', 'query', []],
    ['code', 'query', ['code']],
    ['token', 'fragment', TOKEN],
    ['id_token', 'fragment', ['id_token']],
    ['id_token code', 'fragment', ['code', 'id_token']],
    ['code token', 'fragment', ['code', ...TOKEN]],
    ['token id_token', 'fragment', ['id_token', ...TOKEN]],
    ['token code id_token', 'fragment', ['code', 'id_token', ...TOKEN]],
  ])('%s is answered in the %s', async (type, usualMode, names) => {
    const issuer = grantor.at(at)

    const { mode, to, fields } = deliveryOf(await open(type, { at }))

    expect([mode, to]).toEqual([usualMode, HYBRID.redirectUris[0]])
    expect(Object.keys(fields)).toEqual([...names, 'state', 'iss'])
    if (fields.code) expect(outcome(await redeem(fields.code, at))).toBe('200')
    if (fields.access_token) {
      expect(fields).toMatchObject({ token_type: 'Bearer', expires_in: '3600', scope: 'openid' })
      expect((await issuer.userinfo(fields.access_token)).status).toBe(200)
    }
    if (fields.id_token) {
      const keys = createRemoteJWKSet(new URL(`${issuer.base}/keys`))
      const expected = { issuer: issuer.issuer, audience: HYBRID.id }
      const { nonce, at_hash, c_hash } = (await jwtVerify(fields.id_token, keys, expected)).payload
      expect(nonce).toBe('some-nonce')
      expect([at_hash, c_hash]).toEqual([fields.access_token, fields.code].map(halfHash))
    }
  })
})

describe('openid-client', () => {
  async function start(use, parameters = {}) {
    const execute = [oidc.allowInsecureRequests, use]
    const issuer = new URL(grantor.at().issuer)
    const config = await oidc.discovery(issuer, HYBRID.id, HYBRID.secret, undefined, { execute })
    const request = { redirect_uri: HYBRID.redirectUris[0], state: 's', nonce: 'n', ...parameters }
    return { config, page: await browser.open(oidc.buildAuthorizationUrl(config, request)) }
  }

  test('signs in by an ID token that is posted', async () => {
    const request = { scope: 'openid email', response_mode: 'form_post' }
    const { config, page } = await start(oidc.useIdTokenResponseType, request)
    const { to, fields } = deliveryOf(page)
    const posted = new Request(to, { method: 'POST', body: new URLSearchParams(fields) })

    const claims = await oidc.implicitAuthentication(config, posted, 'n', { expectedState: 's' })

    expect(claims.email).toBe(ADA.login)
  })

  test('completes the hybrid flow, and refreshes', async () => {
    const request = { scope: 'openid offline_access' }
    const { config, page } = await start(oidc.useCodeIdTokenResponseType, request)
    const checks = { expectedState: 's', expectedNonce: 'n' }

    const tokens = await oidc.authorizationCodeGrant(config, page.callback, checks)
    const renewed = await oidc.refreshTokenGrant(config, tokens.refresh_token)

    expect(renewed.claims().sub).toBe(decodeJwt(fieldsOf(page).id_token).sub)
  })
})

test.each([
  ['default', 'id_token', ['name', 'given_name']],
  ['default', 'code id_token', ['name', 'given_name']],
  ['default', 'id_token token', ['name']],
  ['modern', 'id_token', ['name', 'given_name']],
  ['modern', 'code id_token', []],
  ['modern', 'id_token token', []],
])('at %s, the ID token of %s has %j of the profile', async (at, type, names) => {
  const claims = decodeJwt((await ask(type, { at, scope: 'openid profile' })).id_token)

  expect(['name', 'given_name'].filter((name) => name in claims)).toEqual(names)
})

test('offline_access is ignored without a code, and only a code gives its refresh token', async () => {
  const scope = 'openid offline_access'
  const hybrid = await ask('code token', { scope })

  expect((await ask('token', { scope })).scope).toBe('openid')
  expect(hybrid).not.toHaveProperty('refresh_token')
  expect((await redeem(hybrid.code)).body).toHaveProperty('refresh_token')
})

test.each([
  ['token', { nonce: undefined }, 'access_token'],
  ['token', { scope: undefined }, 'access_token'],
  ['code token', { nonce: undefined }, 'access_token'],
  ['id_token token', { client: SPA }, 'access_token'],
  ['id_token', { client: ONLY_ID }, 'id_token'],
  ['code id_token', { client: BOUND }, 'id_token'],
  ['none', { client: ONLY_ID }, 'state'],
  ['none', { client: SPA }, 'state'],
])('%s is granted (%#)', async (type, options, name) => {
  const fields = await ask(type, options)

  expect(fields).not.toHaveProperty('error')
  expect(fields).toHaveProperty(name)
})

test.each([
  ['id_token', { nonce: undefined }, 'invalid_request', "'nonce'"],
  ['code id_token token', { nonce: undefined }, 'invalid_request', "'nonce'"],
  ['id_token', { scope: 'read' }, 'invalid_scope', "'openid'"],
  ['id_token', { scope: undefined }, 'invalid_scope', "'openid'"],
  ['token', { scope: 'offline_access' }, 'invalid_scope', 'No usable scope'],
  ['none token', {}, 'unsupported_response_type', 'response_type'],
  ['token', { client: WEB_APP }, 'unsupported_response_type', 'add implicit to `grantTypes`'],
  ['token', { client: ONLY_ID }, 'unsupported_response_type', 'to `responseTypes`'],
  ['code token', { client: BOUND }, 'unsupported_response_type', 'DPoP'],
  ['code id_token', { client: ONLY_ID }, 'unauthorized_client', 'authorization_code'],
  ['code id_token', { client: SPA }, 'invalid_request', 'PKCE'],
  ['token', { client: BENS }, 'access_denied', 'not assigned'],
  ['id_token', { client: BENS }, 'access_denied', 'not assigned'],
  ['token', { at: 'ruled', scope: 'read' }, 'access_denied', 'No rule'],
  ['code token', { at: 'ruled', scope: 'read' }, 'access_denied', 'No rule'],
])('%s is refused in the fragment (%#)', async (type, options, error, reason) => {
  const page = await open(type, options)

  expect(deliveryOf(page).mode).toBe('fragment')
  expect(Object.keys(fieldsOf(page))).toEqual(['error', 'error_description', 'state', 'iss'])
  expect(fieldsOf(page).error).toBe(error)
  const { cause, fix } = grantor.logOf(page)
  expect(`${cause} ${fix}`).toContain(reason)
})

test('the token endpoint does not serve the implicit grant', async () => {
  const response = await grantor.at().post('token', HYBRID, { grant_type: 'implicit' })

  expect(outcome(response)).toBe('400 unsupported_grant_type')
})

test('each half of a hybrid request gets the lifetime of its own rule', async () => {
  const { code, expires_in } = await ask('code token', { at: 'ruled' })

  expect([expires_in, (await redeem(code, 'ruled')).body.expires_in]).toEqual(['300', 3600])
})

test('none collects a consent, which a silent request can then use', async () => {
  const silently = () => ask('token', { client: ASKING, scope: 'photos', prompt: 'none' })
  expect((await silently()).error).toBe('consent_required')

  const page = await open('none', { client: ASKING, scope: 'photos' })
  const { params } = await browser.submit(page, { decision: 'allow' })

  expect(Object.keys(params)).toEqual(['state', 'iss'])
  expect((await silently()).scope).toBe('photos')
})

test('a response type that is withdrawn while a page is open gives no token', async () => {
  const page = await open('code token', { scope: 'photos', prompt: 'consent' })
  expect(isConsentPage(page)).toBe(true)
  await grantor.apply(configWith({ ...HYBRID, responseTypes: ['code', 'id_token'] }))
  onTestFinished(() => grantor.apply(configWith(HYBRID)))

  const answer = await browser.submit(page, { decision: 'allow' })

  expect(fieldsOf(answer).error).toBe('unsupported_response_type')
})

test('a replayed code ends the token that came beside it, and no other', async () => {
  const [first, second] = [await ask('code token'), await ask('code token')]
  await redeem(first.code)

  expect(outcome(await redeem(first.code))).toBe('400 invalid_grant')
  const tokens = [first.access_token, second.access_token]
  expect(await activity(grantor.at(), HYBRID, ...tokens)).toEqual([false, true])
})

test('each part is audited, and no token reaches the log or the database', async () => {
  const page = await open('code id_token token')
  const { code, id_token, access_token } = fieldsOf(page)

  const events = await grantor.events({ requestId: page.requestId })

  expect(events.map((event) => event.eventType)).toEqual([
    'app.oauth2.as.authorize.code',
    'app.oauth2.as.authorize.implicit.access_token',
    'app.oauth2.as.authorize.implicit.id_token',
  ])
  expect(await leaked(grantor, [code, id_token, access_token])).toEqual([])
})

describe('the token hook', () => {
  const PLAN = add('/claims/plan', 'gold')

  test.each([
    ['token', ['access']],
    ['id_token', ['identity']],
    ['code id_token', ['identity']],
    ['code id_token token', ['identity', 'access']],
  ])('is asked about just the tokens of %s', async (response_type, kinds) => {
    await open(response_type, { at: 'hooked', scope: 'openid' })

    const [{ source, data }, ...others] = hook.calls.map((call) => call.json)
    expect(others).toEqual([])
    expect(source).toBe(`${grantor.at('hooked').base}/authorize`)
    expect(Object.keys(data)).toEqual(['context', ...kinds])
    expect(data.context.session.login).toBe(ADA.login)
    expect(data.context.protocol.request).toEqual({
      client_id: HYBRID.id,
      scope: 'openid',
      state: 'some-state',
      redirect_uri: HYBRID.redirectUris[0],
      response_type,
      response_mode: 'fragment',
    })
  })

  test('patches both tokens before at_hash is made', async () => {
    const shorter = { op: 'replace', path: '/token/lifetime/expiration', value: 600 }
    hook.answer = commands(accessPatch(PLAN, shorter), identityPatch(PLAN))

    const { access_token, id_token, expires_in } = await ask('id_token token', { at: 'hooked' })

    expect([decodeJwt(access_token).plan, expires_in]).toEqual(['gold', '600'])
    expect(decodeJwt(id_token)).toMatchObject({ plan: 'gold', at_hash: halfHash(access_token) })
  })

  test.each([
    ['the ID token', [], 'gold'],
    ['a token that is not issued too', [accessPatch(PLAN)], undefined],
    ['c_hash too', [identityPatch(add('/claims/c_hash', 'x'))], undefined],
  ])('that patches %s', async (_, further, plan) => {
    hook.answer = commands(identityPatch(PLAN), ...further)

    const { code, id_token } = await ask('code id_token', { at: 'hooked' })

    const claims = decodeJwt(id_token)
    expect([claims.plan, claims.c_hash]).toEqual([plan, halfHash(code)])
  })

  test.each(['id_token', 'code token'])('that refuses %s keeps everything back', async (type) => {
    hook.answer = reply({ error: { errorSummary: 'No licence left.' } })

    expect(await ask(type, { at: 'hooked' })).toEqual({
      error: 'server_error',
      error_description: 'No licence left.',
      state: 'some-state',
      iss: grantor.at('hooked').issuer,
    })
  })
})

test('an implicit token outlives a sweep, for as long as it is valid', async () => {
  hook.answer = commands(
    accessPatch({ op: 'replace', path: '/token/lifetime/expiration', value: 86_400 }),
  )
  const { access_token } = await ask('token', { at: 'hooked' })

  grantor.advance('23h')
  await grantor.sweep()

  expect(await activity(grantor.at('hooked'), HYBRID, access_token)).toEqual([true])
})
