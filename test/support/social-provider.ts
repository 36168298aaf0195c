import { createHash, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from 'jose'
import { afterAll, beforeEach } from 'vitest'
import { WEB_APP } from './example.ts'
import { basic } from './issuer.ts'
import { UserAgent } from './user-agent.ts'

export const CREDENTIALS = { clientId: 'grantor', clientSecret: 'upstreamsecretfortests' }

/** What a provider says of somebody whom no test has met, with a verified address. */
export function stranger(changes = {}) {
  const sub = randomUUID()
  return { sub, email: `${sub}@social.test`, email_verified: true, ...changes }
}

/**
 * Providers on loopback, one under each path, that sign `user` in without a page. They speak OpenID
 * Connect when asked for `openid`, else plain OAuth 2, also at GitHub's paths.
 */
export async function useMockProviders(now) {
  const keys = await generateKeyPair('ES256')
  const jwk = await exportJWK(keys.publicKey)
  const requests = new Map()
  const mock = {
    url: '',
    user: {},
    /** What is changed in ID tokens, and what endpoints answer in place of the usual. */
    claims: {},
    answers: {},
    signingKey: keys.privateKey,
    /** The names of the endpoints that were called, and the last authorization request. */
    calls: [],
    asked: {},
    entry: (id, changes = {}) => ({
      type: 'oidc',
      id,
      name: id,
      issuer: `${mock.url}/${id}`,
      logins: ['*'],
      ...CREDENTIALS,
      ...changes,
    }),
  }

  async function token(issuer, form, authorization) {
    const asked = requests.get(form.get('code'))
    const { clientId, clientSecret } = CREDENTIALS
    const isClient =
      authorization === basic(clientId, clientSecret) || form.get('client_secret') === clientSecret
    const challenge = createHash('sha256').update(form.get('code_verifier')).digest('base64url')
    if (!isClient) return [401, { error: 'invalid_client' }]
    if (challenge !== asked?.code_challenge || form.get('redirect_uri') !== asked.redirect_uri)
      return [400, { error: 'invalid_grant' }]
    const iat = Math.floor(now() / 1000)
    const usual = { iss: issuer, aud: clientId, nonce: asked.nonce, iat, exp: iat + 60 }
    const jwt = new SignJWT({ ...mock.user, ...usual, auth_time: iat, ...mock.claims })
    const id_token = asked.scope?.includes('openid')
      ? await jwt.setProtectedHeader({ alg: 'ES256' }).sign(mock.signingKey)
      : undefined
    return [200, { access_token: 'upstream-token', token_type: 'bearer', id_token }]
  }

  function authorize(issuer, query) {
    const code = randomUUID()
    mock.asked = Object.fromEntries(query)
    requests.set(code, mock.asked)
    const reply = new URLSearchParams({ code, state: mock.asked.state, iss: issuer })
    return [302, {}, { location: `${mock.asked.redirect_uri}?${reply}` }]
  }

  const discovery = (issuer) => ({
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    userinfo_endpoint: `${issuer}/user`,
    jwks_uri: `${issuer}/keys`,
    id_token_signing_alg_values_supported: ['ES256'],
    authorization_response_iss_parameter_supported: true,
  })

  async function answer(request) {
    const { pathname, searchParams } = new URL(request.url, mock.url)
    const [, base, name] = /^(.*?)(?:\/\.well-known)?\/([^/]*)$/.exec(pathname)
    const issuer = mock.url + base
    const { authorization } = request.headers
    mock.calls.push(name)
    if (mock.answers[name]) return mock.answers[name]
    if (name === 'openid-configuration') return [200, discovery(issuer)]
    if (name === 'keys') return [200, { keys: [jwk] }]
    if (name === 'authorize') return authorize(issuer, searchParams)
    if (name.endsWith('token'))
      return token(issuer, new URLSearchParams(await text(request)), authorization)
    return authorization === 'Bearer upstream-token' ? [200, mock.user] : [401, {}]
  }

  const server = createServer(async (request, response) => {
    const [status, body, headers] = await answer(request)
    response.writeHead(status, { 'content-type': 'application/json', ...headers })
    response.end(typeof body === 'string' ? body : JSON.stringify(body))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  mock.url = `http://127.0.0.1:${server.address().port}`

  beforeEach(() => {
    const fresh = { claims: {}, answers: {}, calls: [], signingKey: keys.privateKey }
    Object.assign(mock, fresh, { user: stranger() })
  })
  afterAll(async () => {
    server.closeAllConnections()
    await once(server.close(), 'close')
  })
  return mock
}

export const APP = { ...WEB_APP, consent: undefined }

/** Goes to a provider that shows no page. `reply` is where it sends the browser back to. */
export async function leaveFor(grantor, idp, { browser = new UserAgent(), ...parameters } = {}) {
  const url = grantor.at().authorizeUrl(APP, { idp, scope: 'openid profile email', ...parameters })
  const { callback: reply } = await browser.open((await browser.open(url)).callback)
  return { browser, reply }
}

/** The page or the redirect that a sign-in through a provider ends on. */
export async function signInWith(grantor, idp, options) {
  const { browser, reply } = await leaveFor(grantor, idp, options)
  return { ...(await browser.open(reply)), browser }
}

/** Presses a provider's button, and comes back from it. */
export async function pressProvider(browser, page, idp) {
  const { callback } = await browser.submit(page, { idp }, {}, 'name="idp"')
  return browser.open((await browser.open(callback)).callback)
}

export async function tokensAfter(grantor, { params }) {
  const fields = { grant_type: 'authorization_code', redirect_uri: APP.redirectUris[0] }
  return (await grantor.at().post('token', APP, { ...fields, code: params.code })).body
}

export async function claimsAfter(grantor, page) {
  return decodeJwt((await tokensAfter(grantor, page)).id_token)
}
