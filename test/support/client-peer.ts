import { exportJWK, generateKeyPair } from 'jose'
import Provider from 'oidc-provider'
import { onTestFinished, vi } from 'vitest'
import { APP, Browser, OFFLINE } from './client-app.ts'
import { serve, status } from './client-servers.ts'
import { send } from './user-agent.ts'

export const SECRET = 'k9+x/y%z:1 ~ and enough more for HS256'
const CODE_GRANTS = ['authorization_code', 'refresh_token']
const WEB = {
  client_id: 'web',
  client_secret: SECRET,
  grant_types: [...CODE_GRANTS, 'client_credentials'],
  redirect_uris: [`${APP}/callback`],
  post_logout_redirect_uris: [`${APP}/`],
}
const TOOL = {
  client_id: 'tool',
  application_type: 'native',
  token_endpoint_auth_method: 'none',
  grant_types: [...CODE_GRANTS, 'urn:ietf:params:oauth:grant-type:device_code'],
  redirect_uris: ['http://127.0.0.1/callback'],
}
const FEATURES = [
  'clientCredentials',
  'revocation',
  'deviceFlow',
  'backchannelLogout',
  'encryption',
]

/**
 * An oidc-provider, with `client` added to its web client. Only the app's clock moves: an `offset`
 * of 10 s makes it renew. The provider's own requests are not sent, but left in `outbox`.
 */
export async function startPeer({ client = {}, features = {} } = {}) {
  // It prints a notice for each default that a deployment should replace.
  for (const level of ['info', 'warn']) {
    const spy = vi.spyOn(console, level).mockReturnValue()
    onTestFinished(() => spy.mockRestore())
  }
  let listener
  const issuer = await serve((request, response) => listener(request, response))
  const { privateKey } = await generateKeyPair('ES256', { extractable: true })
  const outbox = []
  const provider = new Provider(issuer, {
    clients: [{ ...WEB, ...client }, TOOL],
    clientDefaults: { id_token_signed_response_alg: 'ES256' },
    jwks: { keys: [await exportJWK(privateKey)] },
    claims: { profile: ['name'] },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, name: 'Ada' }) }),
    features: {
      ...Object.fromEntries(FEATURES.map((name) => [name, { enabled: true }])),
      ...features,
    },
    rotateRefreshToken: true,
    ttl: { AccessToken: 20, ClientCredentials: 20 },
    async fetch(url, { method, headers, body }) {
      outbox.push([url, { method, headers: Object.fromEntries(headers), body }])
      return status(200)
    },
  })
  listener = provider.callback()
  const peer = { provider, issuer, outbox, offset: 0 }
  peer.options = { issuer, now: () => Date.now() + peer.offset }
  peer.signIn = { ...peer.options, scopes: OFFLINE, parameters: { prompt: 'consent' } }
  peer.accepts = async ({ accessToken }) => {
    const headers = { authorization: `Bearer ${accessToken}` }
    return (await send(`${issuer}/me`, { headers })).status === 200
  }
  return peer
}

async function signInAndConsent(browser, page) {
  return browser.submit(await browser.submit(page, { login: 'ada', password: 'any' }))
}

export async function approve(browser, url) {
  return signInAndConsent(browser, await browser.open(url))
}

export async function approveDevice({ verificationUri, userCode }) {
  const phone = new Browser()
  const question = await phone.submit(await phone.open(verificationUri), { user_code: userCode })
  return signInAndConsent(phone, await phone.submit(question))
}
