import { LEGACY } from './example.ts'
import { send } from './user-agent.ts'

/** `POST /api/v1/authn`. A `body` that is text is sent as it is. */
export function postAuthn({ url }, body, headers = {}) {
  return send(`${url}/api/v1/authn`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  })
}

export function authn(grantor, { login, password }) {
  return postAuthn(grantor, { username: login, password })
}

export async function sessionTokenOf(grantor, user) {
  const response = await authn(grantor, user)
  if (response.status === 200) return response.body.sessionToken
  throw new Error(`No session token: ${response.text}`)
}

export function passwordGrant(issuer, { login, password }, scope = 'openid', client = LEGACY) {
  return issuer.post('token', client, { grant_type: 'password', username: login, password, scope })
}
