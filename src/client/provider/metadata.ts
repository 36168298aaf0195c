import type { ServerMetadata } from 'openid-client'
import { isSafeTransport, isText } from '../checks.ts'
import { AuthError } from '../errors.ts'
import { quote } from './failures.ts'
import type { Settings } from './options.ts'
import { callProvider, moveOrigin, readJson } from './transport.ts'

const BROWSER_ENDPOINTS = ['authorization_endpoint', 'end_session_endpoint']
const ENDPOINTS = [
  ...BROWSER_ENDPOINTS,
  'token_endpoint',
  'userinfo_endpoint',
  'revocation_endpoint',
  'device_authorization_endpoint',
  'pushed_authorization_request_endpoint',
  'jwks_uri',
]
const ALGORITHMS = ['RS', 'PS', 'ES']
  .flatMap((family) => [`${family}256`, `${family}384`, `${family}512`])
  .concat('EdDSA', 'Ed25519')

export async function loadMetadata(settings: Settings): Promise<ServerMetadata> {
  const { endpoints, name } = settings
  if (!endpoints) return discover(settings)
  return {
    issuer: name,
    authorization_endpoint: endpoints.authorization,
    token_endpoint: endpoints.token,
    userinfo_endpoint: endpoints.userinfo,
    revocation_endpoint: endpoints.revocation,
    end_session_endpoint: endpoints.endSession,
    device_authorization_endpoint: endpoints.deviceAuthorization,
    pushed_authorization_request_endpoint: endpoints.pushedAuthorization,
    jwks_uri: endpoints.jwks,
    id_token_signing_alg_values_supported: ALGORITHMS,
  }
}

async function discover(settings: Settings): Promise<ServerMetadata> {
  const { name: issuer, internalOrigin, allowHttp } = settings
  const document = await fetchDocument(settings)
  // RFC 8414 §3.3.
  if (!isText(document.issuer) || withoutSlash(document.issuer) !== withoutSlash(issuer)) {
    throw new AuthError(
      'invalid_response',
      `${issuer} calls itself "${quote(String(document.issuer))}". Use that as the issuer, ` +
        'and internalUrl if this process reaches it under another name.',
    )
  }
  for (const name of ENDPOINTS) {
    const value = document[name]
    if (value === undefined || value === null) continue
    if (!isText(value) || !URL.canParse(value) || !isSafeTransport(new URL(value), allowHttp)) {
      throw new AuthError('invalid_response', `The ${name} of ${issuer} is not an https URL.`)
    }
    // Some providers build their URLs from the Host header, and a browser can't reach that host.
    // The others stay as the provider knows them, since a DPoP proof has to name them so.
    if (internalOrigin && BROWSER_ENDPOINTS.includes(name)) {
      document[name] = moveOrigin(value, internalOrigin, issuer)
    }
  }
  return { ...document, issuer: document.issuer }
}

/** OpenID Connect Discovery §4, then RFC 8414 §3 for a provider that speaks only OAuth. */
async function fetchDocument(settings: Settings): Promise<Record<string, unknown>> {
  const { origin, pathname } = new URL(settings.name)
  const path = withoutSlash(pathname)
  const places = [
    `${origin}${path}/.well-known/openid-configuration`,
    `${origin}/.well-known/oauth-authorization-server${path}`,
  ]
  for (const url of places) {
    const response = await callProvider(settings, url, { headers: { accept: 'application/json' } })
    const document = response.ok && (await readJson(response))
    if (document) return document
  }
  throw new AuthError(
    'invalid_response',
    `There is no discovery document at ${places[0]}. Check the issuer, or give endpoints.`,
  )
}

function withoutSlash(text: string): string {
  return text.replace(/\/$/, '')
}
