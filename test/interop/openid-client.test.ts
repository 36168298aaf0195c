import { decodeJwt, exportJWK, generateKeyPair } from 'jose'
import * as client from 'openid-client'
import { describe, expect, test } from 'vitest'
import * as grants from '../../interop/node/openid-client-grants.js'
import { DESK, follow } from '../support/ciba.ts'
import { decide, TV } from '../support/device.ts'
import { ADA, BEN, byId, example, LEGACY, SERVICE, SPA } from '../support/example.ts'
import { TOKEN_EXCHANGE } from '../support/exchange.ts'
import { deliveryOf, HYBRID } from '../support/front-channel.ts'
import { useDevServer } from '../support/interop.ts'
import { issuerKey, JWT_BEARER } from '../support/trusted-issuer.ts'
import { form, isConsentPage, isSignInPage, UserAgent } from '../support/user-agent.ts'

const PARTNER = 'https://partner.test'

const signing = await generateKeyPair('ES256')
const encryption = await generateKeyPair('RSA-OAEP-256')
const partner = await issuerKey()
const jwks = {
  keys: [
    { ...(await exportJWK(signing.publicKey)), kid: 'signing', use: 'sig' },
    { ...(await exportJWK(encryption.publicKey)), kid: 'encryption', use: 'enc' },
  ],
}
const signingKey = { key: signing.privateKey, kid: 'signing' }

const [REDIRECT_URI] = HYBRID.redirectUris
const WEB = { ...HYBRID, postLogoutRedirectUris: ['https://hybrid.test/'] }
const STRICT = {
  id: 'strict',
  type: 'web',
  jwks,
  redirectUris: [REDIRECT_URI],
  requirePushedRequests: true,
  requireSignedRequests: true,
  dpop: true,
  idTokenEncryption: 'RSA-OAEP-256',
}
const KEYED = { id: 'keyed', type: 'service', jwks }
const MAC = { ...SERVICE, id: 'mac', authMethod: 'client_secret_jwt' }
const GATEWAY = { ...SERVICE, id: 'gateway', grantTypes: [TOKEN_EXCHANGE, JWT_BEARER] }

const INITIAL_TOKEN = 'an-initial-access-token-0123456789abcdef'
const NOTES = 'https://notes.test/mcp'

const dev = useDevServer(
  example((config) => {
    config.users[0].id = 'ada'
    config.users[1].id = 'ben'
    config.clients.push(WEB, STRICT, KEYED, MAC, GATEWAY, DESK)
    Object.assign(byId(config.authorizationServers, 'modern'), {
      resources: [NOTES],
      selfRegistration: {
        scopes: ['openid', 'email', 'offline_access'],
        endpoint: 'token',
        initialAccessTokens: [INITIAL_TOKEN],
      },
    })
    const allow = [{ client: GATEWAY.id, claims: { sub: 'job' } }]
    config.trustedIssuers = [{ name: 'Partner', issuer: PARTNER, jwks: partner.jwks, allow }]
  }),
)

const browser = new UserAgent()

/** Signs in where asked, and gives the app what a browser would: a URL, or a form's POST. */
async function visit(url) {
  let page = await browser.open(url)
  if (isSignInPage(page)) page = await browser.signIn(page, ADA)
  if (isConsentPage(page)) page = await browser.submit(page, { decision: 'allow' })
  if (page.callback) return page.callback
  const { to, fields } = deliveryOf(page)
  return new Request(to, { method: 'POST', body: form(fields) })
}

function configOf(server, { id, secret }, authentication) {
  const usual = secret ? client.ClientSecretBasic(secret) : client.None()
  return grants.discover(dev.at(server).issuer, id, authentication ?? usual)
}

const SIGN_IN = { redirect_uri: REDIRECT_URI, scope: 'openid email offline_access' }

describe('dynamic registration', () => {
  const metadata = {
    redirect_uris: [REDIRECT_URI],
    grant_types: ['authorization_code', 'refresh_token'],
    token_endpoint_auth_method: 'client_secret_post',
  }

  test('a new client signs a user in for a resource, and refreshes', async () => {
    const config = await grants.register(dev.at('modern').issuer, metadata, INITIAL_TOKEN)

    const first = await grants.codeFlow(config, { ...SIGN_IN, resource: NOTES }, visit)
    const next = await client.refreshTokenGrant(config, first.refresh_token, { resource: NOTES })

    expect(first.claims()).toMatchObject({ sub: 'ada', aud: config.clientMetadata().client_id })
    expect(decodeJwt(next.access_token).aud).toBe(NOTES)
  })

  test('it is told when its initial access token is wrong', async () => {
    await expect(grants.register(dev.at('modern').issuer, metadata, 'wrong')).rejects.toMatchObject(
      {
        cause: [{ scheme: 'bearer', parameters: { error: 'invalid_token' } }],
      },
    )
  })
})

describe.each(['default', 'org', 'modern'])('in a browser, at the server %s', (server) => {
  test.each([
    ['with a secret', WEB],
    ['without one', SPA],
  ])('a client %s redeems a code, refreshes, introspects and revokes', async (_, app) => {
    const config = await configOf(server, app)
    const request = { ...SIGN_IN, redirect_uri: app.redirectUris[0] }
    const first = await grants.codeFlow(config, request, visit)

    const { access_token, refresh_token } = await client.refreshTokenGrant(
      config,
      first.refresh_token,
    )
    const user = await client.fetchUserInfo(config, access_token, first.claims().sub)
    expect(user).toMatchObject({ sub: 'ada', email: ADA.login })
    expect((await client.tokenIntrospection(config, access_token)).active).toBe(true)

    await client.tokenRevocation(config, refresh_token)

    expect(await client.tokenIntrospection(config, access_token)).toEqual({ active: false })
    await expect(client.refreshTokenGrant(config, refresh_token)).rejects.toMatchObject({
      error: 'invalid_grant',
    })
  })

  describe.each([
    ['a redirect', {}],
    ['form_post', { response_mode: 'form_post' }],
  ])('by %s', (_, mode) => {
    test.each([
      ['codeFlow', grants.codeFlow],
      ['hybridFlow', grants.hybridFlow],
    ])('%s', async (_, flow) => {
      const tokens = await flow(await configOf(server, WEB), { ...SIGN_IN, ...mode }, visit)

      expect(tokens.claims().sub).toBe('ada')
    })

    test('implicitFlow', async () => {
      const config = await configOf(server, WEB)

      const claims = await grants.implicitFlow(config, { ...SIGN_IN, ...mode }, visit)

      expect(claims).toMatchObject({ sub: 'ada', email: ADA.login })
    })
  })

  test('a signed and pushed request, with DPoP and an encrypted ID token', async () => {
    const config = await configOf(server, STRICT, client.PrivateKeyJwt(signingKey))
    client.enableDecryptingResponses(config, ['A256GCM'], {
      key: encryption.privateKey,
      kid: 'encryption',
    })
    const DPoP = client.getDPoPHandle(config, await client.randomDPoPKeyPair())
    async function buildUrl(_, parameters) {
      const signed = await client.buildAuthorizationUrlWithJAR(config, parameters, signingKey)
      return client.buildAuthorizationUrlWithPAR(config, signed.searchParams, { DPoP })
    }

    const first = await grants.codeFlow(config, SIGN_IN, visit, { buildUrl, DPoP })
    const next = await client.refreshTokenGrant(config, first.refresh_token, undefined, { DPoP })

    expect([next.token_type, next.id_token.split('.').length]).toEqual(['dpop', 5])
    const user = await client.fetchUserInfo(config, next.access_token, next.claims().sub, { DPoP })
    expect(user.email).toBe(ADA.login)
    await expect(client.fetchUserInfo(config, next.access_token, 'ada')).rejects.toMatchObject({
      status: 401,
    })
  })

  test('logout ends the session', async () => {
    const config = await configOf(server, WEB)
    const { id_token } = await grants.codeFlow(config, SIGN_IN, visit)
    const silently = () => grants.codeFlow(config, { ...SIGN_IN, prompt: 'none' }, visit)
    await silently()
    const [home] = WEB.postLogoutRedirectUris
    const parameters = { id_token_hint: id_token, post_logout_redirect_uri: home }

    const landing = await visit(client.buildEndSessionUrl(config, parameters))

    expect(landing.href).toBe(home)
    await expect(silently()).rejects.toMatchObject({ error: 'login_required' })
  })
})

describe.each([
  ['default', 'api://default'],
  ['modern', 'https://api.example.com'],
])('without a browser, at the server %s', (server, audience) => {
  const scope = 'weather:read'

  test.each([
    ['client_secret_basic', SERVICE, client.ClientSecretBasic(SERVICE.secret)],
    ['client_secret_post', SERVICE, client.ClientSecretPost(SERVICE.secret)],
    ['client_secret_jwt', MAC, client.ClientSecretJwt(MAC.secret)],
    ['private_key_jwt', KEYED, client.PrivateKeyJwt(signingKey)],
  ])('client credentials by %s', async (_, app, authentication) => {
    const config = await configOf(server, app, authentication)

    const { access_token } = await client.clientCredentialsGrant(config, { scope })

    const introspection = await client.tokenIntrospection(config, access_token)
    expect(introspection).toMatchObject({ active: true, client_id: app.id, scope })
  })

  test('token exchange', async () => {
    const { accessToken } = await dev.control('token-for', {
      server,
      client: WEB.id,
      user: ADA.login,
    })
    const config = await configOf(server, GATEWAY)

    const { access_token } = await grants.exchangeToken(config, accessToken, { audience, scope })

    expect(await client.tokenIntrospection(config, access_token)).toMatchObject({
      client_id: GATEWAY.id,
      sub: decodeJwt(accessToken).sub,
    })
  })

  test('JWT bearer', async () => {
    const config = await configOf(server, GATEWAY)
    const claims = { iss: PARTNER, sub: 'job', aud: dev.at(server).issuer }
    const assertion = await partner.sign({ now: Date.now, at: () => dev.at() }, claims)

    const tokens = await client.genericGrantRequest(config, JWT_BEARER, { assertion, scope })

    expect(decodeJwt(tokens.access_token)).toMatchObject({ sub: GATEWAY.id, aud: audience })
  })
})

test('the password grant', async () => {
  const config = await configOf('default', LEGACY)
  const signIn = (password) =>
    client.genericGrantRequest(config, 'password', {
      username: ADA.login,
      password,
      scope: 'openid',
    })

  expect((await signIn(ADA.password)).claims().sub).toBe('ada')
  await expect(signIn('wrong')).rejects.toMatchObject({ error: 'invalid_grant' })
})

// The library waits out the server's interval of five seconds before it polls, so these overlap.
describe.concurrent('on another device', () => {
  async function deviceFlow(server, decision) {
    const show = (request) => decide(new UserAgent(), request, decision)
    return grants.deviceFlow(await configOf(server, TV), 'openid', show)
  }

  test.for(['default', 'modern'])(
    'the device flow at the server %s',
    async (server, { expect }) => {
      expect((await deviceFlow(server, 'allow')).claims().sub).toBe('ada')
    },
  )

  test('the device flow, when the user says no', async ({ expect }) => {
    await expect(deviceFlow('default', 'deny')).rejects.toMatchObject({ error: 'access_denied' })
  })

  test.for([
    ['default', ADA, 'ada'],
    ['modern', BEN, 'ben'],
  ])('CIBA at the server %s', async ([server, user, sub], { expect }) => {
    const request = { login: user.login, scope: 'openid', message: 'Call 4821' }
    async function approve(message) {
      const { messages } = await dev.control('read-outbox', { to: user.login })
      const phone = new UserAgent()
      const page = await follow(phone, messages.at(-1).link, user)
      expect(page.text).toContain(message)
      await phone.submit(page, { decision: 'allow' })
    }

    const tokens = await grants.backchannelFlow(await configOf(server, DESK), request, approve)

    expect(tokens.claims().sub).toBe(sub)
  })
})
