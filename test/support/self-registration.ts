import { ADA, SERVICE } from './example.ts'
import { pkce } from './issuer.ts'
import { isSignInPage, send, UserAgent } from './user-agent.ts'

export const NOTES = 'https://notes.test/mcp'
export const INITIAL_TOKEN = 'an-initial-access-token-0123456789abcdef'

export const METADATA = {
  client_name: 'Notes Helper',
  redirect_uris: ['https://helper.test/callback'],
  grant_types: ['authorization_code', 'refresh_token'],
  token_endpoint_auth_method: 'none',
}

export function openServer(id, terms = {}) {
  return {
    id,
    audience: `api://${id}`,
    profile: 'standard',
    signingAlgorithm: 'ES256',
    resources: [NOTES],
    scopes: [
      { name: 'notes', displayName: 'Read and add notes', default: true },
      { name: 'admin', default: true },
    ],
    selfRegistration: { scopes: ['openid', 'offline_access', 'notes'], endpoint: 'open', ...terms },
  }
}

export function configOf(...authorizationServers) {
  return { users: [ADA], clients: [SERVICE], authorizationServers }
}

export function sendJson(url, method, body, token) {
  const headers = {
    'content-type': 'application/json',
    ...(token && { authorization: `Bearer ${token}` }),
  }
  return send(url, {
    method,
    headers,
    body: typeof body === 'string' ? body : JSON.stringify(body),
  })
}

export function register(issuer, changes = {}, token = undefined) {
  return sendJson(`${issuer.base}/register`, 'POST', { ...METADATA, ...changes }, token)
}

/** A new client in the shape that `Issuer` takes. `manage` calls its configuration endpoint. */
export async function registered(issuer, changes = {}, token = undefined) {
  const { status, body, text } = await register(issuer, changes, token)
  if (status !== 201) throw new Error(`No client: ${text}`)
  return {
    id: body.client_id,
    secret: body.client_secret,
    redirectUris: body.redirect_uris,
    information: body,
    manage: (method, sent, bearer = body.registration_access_token) =>
      sendJson(body.registration_client_uri, method, sent, bearer),
  }
}

/** What Ada sees after she has signed in, or what is shown in place of the sign-in. */
export async function pageFor(issuer, client, parameters = {}, browser = new UserAgent()) {
  const page = await browser.open(
    issuer.authorizeUrl(client, { ...pkce().parameters, ...parameters }),
  )
  return isSignInPage(page) ? browser.signIn(page, ADA) : page
}
