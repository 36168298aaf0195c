import { exportJWK, generateKeyPair } from 'jose'
import Provider from 'oidc-provider'
import { beforeAll, expect, test, vi } from 'vitest'
import { createCliClient, createServiceClient } from '../../src/client/index.ts'
import { APP, Browser, OFFLINE, startApp } from '../support/client-app.ts'
import { serve } from '../support/client-servers.ts'
import { send } from '../support/user-agent.ts'

const SECRET = 'k9+x/y%z:1 ~'
const CODE_GRANTS = ['authorization_code', 'refresh_token']
const CLIENTS = [
  {
    client_id: 'web',
    client_secret: SECRET,
    grant_types: [...CODE_GRANTS, 'client_credentials'],
    redirect_uris: [`${APP}/callback`],
    post_logout_redirect_uris: [`${APP}/`],
  },
  {
    client_id: 'tool',
    application_type: 'native',
    token_endpoint_auth_method: 'none',
    grant_types: CODE_GRANTS,
    redirect_uris: ['http://127.0.0.1/callback'],
  },
]

// It prints a notice for each default that a deployment should replace.
beforeAll(() => {
  const spies = ['info', 'warn'].map((level) => vi.spyOn(console, level).mockReturnValue())
  return () => {
    for (const spy of spies) spy.mockRestore()
  }
})

/** Only the app's clock moves, which is enough to make it renew. */
async function startPeer() {
  let listener
  const issuer = await serve((request, response) => listener(request, response))
  const { privateKey } = await generateKeyPair('ES256', { extractable: true })
  const provider = new Provider(issuer, {
    clients: CLIENTS,
    clientDefaults: { id_token_signed_response_alg: 'ES256' },
    jwks: { keys: [await exportJWK(privateKey)] },
    claims: { profile: ['name'] },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, name: 'Ada' }) }),
    features: { clientCredentials: { enabled: true }, revocation: { enabled: true } },
    rotateRefreshToken: true,
    ttl: { AccessToken: 60, ClientCredentials: 60 },
  })
  listener = provider.callback()
  const peer = { provider, issuer, offset: 0 }
  peer.options = { issuer, now: () => Date.now() + peer.offset }
  peer.signIn = { ...peer.options, scopes: OFFLINE, parameters: { prompt: 'consent' } }
  peer.accepts = async ({ accessToken }) => {
    const headers = { authorization: `Bearer ${accessToken}` }
    return (await send(`${issuer}/me`, { headers })).status === 200
  }
  return peer
}

async function approve(browser, url) {
  const consent = await browser.submit(await browser.open(url), { login: 'ada', password: 'any' })
  return browser.submit(consent)
}

test('a web app signs in, refreshes once for parallel requests, and signs out', async () => {
  const peer = await startPeer()
  const options = { ...peer.signIn, clientId: 'web', clientSecret: SECRET, userInfo: true }
  const browser = new Browser(await startApp(options))
  expect((await approve(browser, '/private')).body.user).toMatchObject({ sub: 'ada', name: 'Ada' })

  const first = await browser.tokens()
  peer.offset = 60_000
  const [second, ...others] = await Promise.all([1, 2, 3, 4].map(() => browser.tokens()))
  expect(others).toEqual([second, second, second])
  expect(second.refreshToken).not.toBe(first.refreshToken)
  expect(await peer.accepts(second)).toBe(true)

  const question = await browser.open((await browser.logOut()).location)
  expect(await peer.accepts(second)).toBe(false)
  expect((await browser.submit(question, { logout: 'yes' })).url).toBe(`${APP}/`)
})

test('a user who cancels is an access_denied', async () => {
  const app = await startApp({ ...(await startPeer()).signIn, clientId: 'web' })
  const browser = new Browser(app)
  await browser.open(`${(await browser.open('/login')).url}/abort`)
  expect(app.errors).toMatchObject([{ code: 'access_denied' }])
})

test('a command-line tool signs in, refreshes and logs out', async () => {
  const peer = await startPeer()
  const openBrowser = (url) => approve(new Browser(), url)
  const client = createCliClient({ ...peer.signIn, clientId: 'tool', openBrowser })
  const first = await client.login()
  peer.offset = 60_000
  const second = await client.tokens()
  expect(second.accessToken).not.toBe(first.accessToken)
  expect(await peer.accepts(second)).toBe(true)
  await client.logout()
  expect(await peer.accepts(second)).toBe(false)
})

test('a service gets a token with its secret, and none with another', async () => {
  const { options, provider } = await startPeer()
  const tokens = (clientSecret) =>
    createServiceClient({ ...options, clientId: 'web', clientSecret }).tokens()
  const { accessToken } = await tokens(SECRET)
  expect((await provider.ClientCredentials.find(accessToken)).clientId).toBe('web')
  await expect(tokens('wrong')).rejects.toMatchObject({ providerError: 'invalid_client' })
})
