import { generateKeyPairSync } from 'node:crypto'
import { decodeJwt, SignJWT } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { DEMO } from '../../src/config/demo.ts'
import { JWT_BEARER, SAML_BEARER } from '../../src/registry/grant-types.ts'
import {
  card,
  lastAnswer,
  listings,
  pasteLastCurl,
  startRun,
  textOf,
  useDebugger,
} from '../support/debugger.ts'
import { BEN, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { curlPath } from '../support/programs.ts'
import { assertionXml, PARTNER, signed } from '../support/saml-provider.ts'
import { form, UserAgent } from '../support/user-agent.ts'

const KEY = generateKeyPairSync('rsa', { modulusLength: 2048 })
const PEM = KEY.privateKey.export({ type: 'pkcs8', format: 'pem' })
const PEM_LINE = PEM.split('\n')[5]
const jwks = { keys: [KEY.publicKey.export({ format: 'jwk' })] }
const { redirectUris } = WEB_APP

const BY_KEY = { id: 'by-key', type: 'service', jwks }
const STRICT = {
  id: 'strict',
  type: 'web',
  jwks,
  redirectUris,
  dpop: true,
  requirePushedRequests: true,
  requireSignedRequests: true,
}
const SEALED = { ...WEB_APP, id: 'sealed', jwks, idTokenEncryption: 'RSA-OAEP-256' }
const TRADER = { ...SERVICE, id: 'trader', grantTypes: [JWT_BEARER, SAML_BEARER] }
const CI = {
  name: 'CI',
  issuer: 'https://ci.test',
  jwks,
  allow: [{ client: TRADER.id, claims: { sub: 'job' } }],
}
const WEATHER = ['weather:read']

// The demo's own clients, so that what a newcomer tries first is known to work.
const grantor = useDebugger({
  ...DEMO,
  clients: [...DEMO.clients, BY_KEY, { ...BY_KEY, id: 'other' }, STRICT, SEALED, TRADER],
  authorizationServers: [
    ...DEMO.authorizationServers,
    { id: 'modern', audience: 'api://modern', profile: 'standard', signingAlgorithm: 'ES256' },
  ],
  trustedIssuers: [CI],
  identityProviders: [PARTNER],
})
const ben = new UserAgent()

beforeAll(() => grantor.at().authorize({ client: SPA, user: BEN, browser: ben }))

const run = (client, flow, choices = {}) => startRun(grantor, ben, { client, flow, ...choices })
const followUp = (page, id) => ben.open(`${page.url}/${id}`, { method: 'POST' })
const goodTokens = (page) =>
  [...page.text.matchAll(/<h2>([^<]+)<\/h2><span class="badge good">/g)].map(([, name]) => name)

test('the form opens with a client that works at the first click', async () => {
  expect((await ben.open(grantor.url)).text).toContain(`value="${SERVICE.id}" selected`)
})

test.each([
  ['legacy', 'password', 'Fill in the field Username'],
  [TRADER.id, 'saml_bearer', 'Fill in the field SAML assertion'],
  ['gateway', 'on_behalf_of', "needs a user's access token"],
  ['phone', 'native_sso', 'first run a flow with the scope device_sso'],
  [BY_KEY.id, 'client_credentials', 'the server has only the public key'],
  [STRICT.id, 'authorization_code', 'the server has only the public key', { request: 'plain' }],
  [
    BY_KEY.id,
    'client_credentials',
    'The pasted key cannot sign',
    { private_key: JSON.stringify(jwks.keys[0]) },
  ],
  [SPA.id, 'authorization_code', 'no secret or key to sign with', { request: 'signed' }],
])('%s by %s says what is missing: %s', async (client, flow, message, choices = {}) => {
  const page = await run(client, flow, choices)
  expect([page.status, textOf(page.text)]).toEqual([400, expect.stringContaining(message)])
})

describe('in the browser', () => {
  const BOTH = ['Access token', 'ID token']
  const MODES = [
    ['fragment', 'by a redirect'],
    ['form_post', `in a form to ${redirectUris[0]}`],
    ['okta_post_message', 'in a message to http://localhost:8080'],
  ]

  test.each(MODES)('tokens and refusals come back by %s', async (mode, way) => {
    const implicit = await run('legacy', 'implicit', { response_mode: mode })
    expect(goodTokens(implicit)).toEqual(BOTH)
    expect(card(implicit, 'Requests')).toContain(way)

    const hybrid = await run('legacy', 'hybrid', { response_mode: mode })
    expect(goodTokens(hybrid)).toEqual([...BOTH, ...BOTH.map((name) => `${name} from the browser`)])
    expect(card(hybrid, 'ID token from the browser')).toContain('c_hash')

    const refused = await run('legacy', 'implicit', { response_mode: mode, scopes: ['a&<b'] })
    expect(card(refused, 'Outcome')).toContain('refused with invalid_scope')
    expect(refused.text).not.toContain('&<b')
  })

  test.each([
    ['implicit', { response_type: 'id_token' }, ['ID token']],
    ['implicit', { scopes: WEATHER }, ['Access token']],
    ['implicit', { response_type: 'none' }, []],
    ['hybrid', { response_type: 'code id_token' }, [...BOTH, 'ID token from the browser']],
  ])('%s with %j', async (flow, choices, expected) => {
    const page = await run('legacy', flow, choices)
    expect(card(page, 'Outcome')).toContain(': done')
    expect(goodTokens(page)).toEqual(expected)
  })

  test("an app's own form_post is left alone while a run waits", async () => {
    await run('legacy', 'implicit', { prompt: 'login' })
    const query = form({
      client_id: 'legacy',
      response_type: 'token',
      response_mode: 'form_post',
      redirect_uri: redirectUris[0],
      scope: 'openid',
      state: 'its-own',
    })
    const page = await ben.request(`${grantor.at().base}/authorize?${query}`)
    expect([page.status, page.text]).toEqual([200, expect.stringContaining('value="its-own"')])
  })

  test.each([
    ['pushed', [/\/par\n.*code_challenge=/s, /\nrequest_uri=urn:/]],
    ['signed', [/\nclient_id=legacy\nrequest=eyJ\S+$/]],
    ['pushed and signed', [/\/par\n.*\n\nrequest=eyJ\S+$/s, /\nrequest_uri=urn:/]],
  ])('a request that is %s', async (request, patterns) => {
    const page = await run('legacy', 'authorization_code', { request })
    expect(listings(page, 'Request').slice(0, -1)).toEqual(
      patterns.map((one) => expect.stringMatching(one)),
    )
    expect(goodTokens(page)).toEqual(BOTH)
  })

  test('a refused push ends the run', async () => {
    const page = await run('legacy', 'hybrid', { request: 'pushed', scopes: ['nope'] })
    expect(card(page, 'Outcome')).toContain('Push the request: refused with invalid_scope')
  })
})

describe('with keys', () => {
  test('a client that requires everything runs with its key alone', async () => {
    const scopes = ['openid', 'offline_access']
    const page = await run(STRICT.id, 'authorization_code', { private_key: PEM, scopes })
    expect(card(page, 'Requests')).toContain('Push the request, with the nonce')
    expect(card(page, 'Access token')).toContain('bound to a key')
    expect(lastAnswer(await followUp(page, 'refresh'))).toContain('"token_type": "DPoP"')
    expect(lastAnswer(await followUp(page, 'userinfo'))).toMatch(/^200 OK/)
    expect(lastAnswer(await followUp(page, 'introspect-access-token'))).toContain('"jkt"')
  })

  test('DPoP can be chosen where the client does not require it', async () => {
    const page = await run(SPA.id, 'authorization_code', { server: 'modern', dpop: 'send proofs' })
    expect(lastAnswer(page)).toContain('"token_type": "DPoP"')
  })

  test.runIf(curlPath)('a curl line has an assertion and a proof of its own', async () => {
    const page = await run('gateway', 'client_credentials', { scopes: WEATHER })
    expect(listings(page, 'Request').at(-1)).toContain('client_assertion=eyJ')
    expect(await pasteLastCurl(page)).toMatchObject({ token_type: 'DPoP' })
  })

  test.each([
    ['PEM', PEM.replaceAll('\n', '\r\n  ')],
    ['a JWK', JSON.stringify(KEY.privateKey.export({ format: 'jwk' }))],
  ])('a key as %s is never shown, and serves the next run of its client', async (_, key) => {
    const page = await run(BY_KEY.id, 'client_credentials', { private_key: key, scopes: WEATHER })
    expect(page.text).not.toContain(key.slice(-80, -50))
    const again = { key_from: /name="key_from" value="(.+?)"/.exec(page.text)[1], scopes: WEATHER }
    expect(goodTokens(await run(BY_KEY.id, 'client_credentials', again))).toEqual(['Access token'])
    expect((await run('other', 'client_credentials', again)).status).toBe(400)
  })

  test('an encrypted ID token is opened by the key', async () => {
    expect(card(await run(SEALED.id, 'authorization_code'), 'ID token')).toContain('Encrypted')
    const page = await run(SEALED.id, 'authorization_code', { private_key: PEM })
    expect(card(page, 'ID token')).toContain('GoodAn ID token')
  })
})

test.runIf(curlPath)('a password is sent, and neither shown nor kept', async () => {
  const fields = { username: BEN.login, password: BEN.password, private_key: PEM }
  const page = await run('legacy', 'password', fields)
  expect(card(page, 'Access token')).toContain(`gave to legacy, for ${BEN.login}`)
  expect(await pasteLastCurl(page, { PASSWORD: BEN.password })).toHaveProperty('id_token')

  const body = form({ client: STRICT.id, flow: 'password', ...fields })
  const chosen = await ben.open(`${grantor.url}/dev/debugger/choose`, { method: 'POST', body })
  for (const { text } of [page, chosen]) {
    expect(text).toContain(`value="${BEN.login}"`)
    for (const secret of [BEN.password, PEM_LINE]) expect(text).not.toContain(secret)
  }
})

describe('a device', () => {
  async function decide(page, decision) {
    const [, link] = /<a href="(\/activate[^"]+)"/.exec(page.text)
    await ben.submit(await ben.submit(await ben.open(grantor.url + link)), { decision })
    return followUp(page, 'poll')
  }

  test('polls until it is approved, and its secret signs another app in', async () => {
    const waiting = await run('tv', 'device', {
      scopes: ['openid', 'offline_access', 'device_sso'],
    })
    for (const error of ['authorization_pending', 'slow_down']) {
      expect(card(await followUp(waiting, 'poll'), 'Outcome')).toContain(`not yet (${error})`)
    }
    const page = await decide(waiting, 'allow')
    expect(goodTokens(page)).toContain('Device secret')
    expect(card(await run('phone', 'native_sso'), 'ID token')).toContain(
      `gave to phone, for ${BEN.login}`,
    )

    const [, subject_token, , actor_token] = listings(page, 'Encoded')
    expect(lastAnswer(await followUp(page, 'introspect-device-secret'))).toContain('"active": true')
    await followUp(page, 'revoke-device-secret')
    const late = await run('phone', 'native_sso', { subject_token, actor_token })
    expect(card(late, 'Outcome')).toContain('The actor_token is not good')
  })

  test('stops polling when it is denied', async () => {
    const page = await decide(await run('tv', 'device'), 'deny')
    expect(card(page, 'Outcome')).toContain('refused with access_denied')
    expect((await followUp(page, 'poll')).status).toBe(400)
  })
})

describe('a trade', () => {
  test("of a user's token, from the last run or pasted", async () => {
    const [token] = listings(await run(SPA.id, 'authorization_code'), 'Encoded')
    const trade = (subject_token) =>
      run('gateway', 'on_behalf_of', { subject_token, scopes: WEATHER })
    for (const pasted of ['', `Bearer ${token}\n`]) {
      expect(card(await trade(pasted), 'Access token')).toContain(
        `gave to gateway, for ${BEN.login}`,
      )
    }
    expect(card(await trade('nonsense'), 'Outcome')).toContain('The subject_token is not good')
  })

  test('of a JWT, once', async () => {
    const exp = Math.floor(grantor.now() / 1000) + 60
    const claims = { iss: CI.issuer, sub: 'job', aud: grantor.at().issuer, jti: 'once', exp }
    const assertion = await new SignJWT(claims)
      .setProtectedHeader({ alg: 'RS256' })
      .sign(KEY.privateKey)
    const trade = () => run(TRADER.id, 'jwt_bearer', { assertion, scopes: WEATHER })
    expect(card(await trade(), 'Access token')).toContain('gave to trader, for itself')
    expect(card(await trade(), 'Outcome')).toContain('refused with invalid_grant')
  })

  test.each([
    ["XML with a form's line ends", (xml) => xml.replaceAll('\n', '\r\n')],
    ['wrapped base64', (xml) => btoa(xml).replaceAll(/.{76}/g, '$&\r\n')],
  ])('of a SAML assertion as %s', async (_, paste) => {
    const assertion = paste(await signed(assertionXml(grantor, { login: BEN.login })))
    const page = await run(TRADER.id, 'saml_bearer', { assertion, scopes: WEATHER })
    expect(decodeJwt(listings(page, 'Encoded')[0]).sub).toBe(BEN.login)
  })
})
