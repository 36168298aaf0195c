import { createHash, randomBytes } from 'node:crypto'
import { API_SCOPE, REDIRECT_URI, SIGN_IN_SCOPE } from '../cast.js'
import { locationOf } from './connection.js'

// The same requests go to every server. A `site` is an issuer: its URL, algorithm and endpoints' paths.

const CLIENT_CREDENTIALS = `grant_type=client_credentials&scope=${encodeURIComponent(API_SCOPE)}`
const REDIRECT = `redirect_uri=${encodeURIComponent(REDIRECT_URI)}`

async function post(connection, path, { authorization }, form) {
  const { status, body } = await connection.post(path, { authorization }, form)
  if (status !== 200) throw new Error(`${path} answered ${status}: ${body.slice(0, 300)}`)
  return JSON.parse(body)
}

async function askForTokens(connection, site, client, form, expected) {
  const tokens = await post(connection, site.token, client, form)
  const missing = expected.find((name) => typeof tokens[name] !== 'string')
  if (missing) throw new Error(`${site.token} answered without ${missing}.`)
  return { site, client, tokens }
}

export function clientCredentials(connection, site, client) {
  return askForTokens(connection, site, client, CLIENT_CREDENTIALS, ['access_token'])
}

export async function refresh(connection, site, client, token) {
  const form = `grant_type=refresh_token&refresh_token=${token}`
  const expected = ['access_token', 'id_token', 'refresh_token']
  const issued = await askForTokens(connection, site, client, form, expected)
  if (issued.tokens.refresh_token === token) throw new Error('The refresh token did not rotate.')
  return issued
}

export async function introspect(connection, site, caller, { token, clientId }) {
  const answer = await post(connection, site.introspection, caller, `token=${token}`)
  if (answer.active !== true || answer.client_id !== clientId) {
    throw new Error(`A good token was described as ${JSON.stringify(answer)}`)
  }
}

/** A code flow with PKCE: the path that starts it, and how to finish it from the last redirect. */
export function newCodeFlow(site, client, scope = SIGN_IN_SCOPE) {
  const verifier = randomBytes(32).toString('base64url')
  const challenge = createHash('sha256').update(verifier).digest('base64url')
  const state = challenge.slice(0, 16)
  const path =
    `${site.authorization}?response_type=code&client_id=${client.id}&${REDIRECT}` +
    `&scope=${encodeURIComponent(scope)}&state=${state}&nonce=${state}` +
    `&code_challenge=${challenge}&code_challenge_method=S256`

  function redeem(connection, response) {
    const location = locationOf(response)
    const code = /[?&]code=([^&]+)/.exec(location)?.[1]
    if (!code) throw new Error(`A sign-in ended in ${response.status} ${location}, with no code.`)
    const form = `grant_type=authorization_code&code=${code}&${REDIRECT}&code_verifier=${verifier}`
    return askForTokens(connection, site, client, form, ['access_token', 'id_token'])
  }
  return { path, redeem }
}

export async function codeFlowInSession(connection, site, client, cookie) {
  const { path, redeem } = newCodeFlow(site, client)
  return redeem(connection, await connection.get(path, { cookie }))
}
