import { isSecureUrl } from '../../http/urls.ts'
import { readPublicJwk } from '../../keys/foreign-key.ts'
import { type ClientSettings, isPublic, usesSecret } from '../../registry/clients.ts'
import { CIBA, SELF_REGISTERED_GRANT_TYPES } from '../../registry/grant-types.ts'
import { MIN_SIGNING_SECRET } from '../../tokens/foreign-jwt.ts'
import type { Report } from './fields.ts'

type Client = ClientSettings & { secret?: string; secondSecret?: string }
/** Reports keys of a client that are each valid, but can't hold together. */
export function checkCoherence(client: Client, report: Report): void {
  checkCredentials(client, report)
  checkSecondSecret(client, report)
  checkKeys(client, report)
  checkFlows(client, report)
  checkUris(client, report)
}

/** Nobody vouches for such a client, so each of its tokens goes back to a page that a user has seen. */
export function checkSelfRegistered(client: Client, report: Report): void {
  const refuse = (key: keyof Client, rule: string) =>
    report([key], `A self-registered client ${rule}.`)
  if (client.consent !== 'required') refuse('consent', 'always needs consent')
  if (!client.requirePkce) refuse('requirePkce', 'must use PKCE')
  if (client.apiScopes.length > 0) refuse('apiScopes', 'cannot have API scopes')
  if (client.apiRoles?.length) refuse('apiRoles', 'cannot have a role')
  if (client.wildcardRedirects) refuse('wildcardRedirects', 'cannot have wildcards')
  if (!client.grantTypes.every((name) => SELF_REGISTERED_GRANT_TYPES.includes(name))) {
    refuse('grantTypes', `can have only ${SELF_REGISTERED_GRANT_TYPES.join(' and ')}`)
  }
  for (const [index, uri] of client.redirectUris.entries()) {
    const url = URL.parse(uri)
    if (url?.protocol !== 'http:' || isSecureUrl(url)) continue
    report(['redirectUris', index], 'Must be https, unless it is on loopback.')
  }
}

function checkCredentials(client: Client, report: Report): void {
  const { type, secret, authMethod } = client
  const takesSecret = usesSecret(client)
  if (type === 'spa' && !isPublic(client)) {
    report([secret ? 'secret' : 'authMethod'], 'A spa cannot keep a secret. Use `type: web`.')
  } else if (!takesSecret && secret) {
    report(['secret'], `A client with \`authMethod: ${authMethod}\` has no secret.`)
  } else if (takesSecret && !secret) {
    report(['secret'], `This ${type} client needs a secret.`)
  } else if (authMethod === 'client_secret_jwt' && (secret?.length ?? 0) < MIN_SIGNING_SECRET) {
    report(['secret'], `client_secret_jwt needs ${MIN_SIGNING_SECRET} characters or more.`)
  }
  const actsAlone = client.grantTypes.includes('client_credentials')
  if (client.apiScopes.length > 0 && actsAlone && authMethod !== 'private_key_jwt') {
    report(
      ['apiScopes'],
      'As at Okta, with client credentials these need `authMethod: private_key_jwt`.',
    )
  }
}

function checkSecondSecret({ secret, secondSecret, authMethod }: Client, report: Report): void {
  if (secondSecret === undefined) return
  if (secret === undefined) report(['secondSecret'], 'Give `secret` first.')
  else if (authMethod === 'client_secret_jwt' && secondSecret.length < MIN_SIGNING_SECRET) {
    report(['secondSecret'], `client_secret_jwt needs ${MIN_SIGNING_SECRET} characters or more.`)
  }
}

function checkKeys(client: Client, report: Report): void {
  const { jwks, jwksUri, idTokenEncryption } = client
  if (jwks && jwksUri) report(['jwksUri'], 'Give jwks or jwksUri, not both.')
  if (jwksUri) return

  const keys = (jwks?.keys ?? []).map(readPublicJwk).filter((key) => 'key' in key)
  const algorithms = keys.flatMap((key) => key.algorithms)
  const canSign = algorithms.some((algorithm) => !algorithm.startsWith('RSA-OAEP'))
  if (client.authMethod === 'private_key_jwt' && !canSign) {
    report(['authMethod'], 'private_key_jwt needs a signing key in jwks, or jwksUri.')
  }
  if (idTokenEncryption && !algorithms.includes(idTokenEncryption)) {
    report(['idTokenEncryption'], 'Needs an RSA key for this algorithm in jwks, or jwksUri.')
  }
  const hasLongSecret = [client.secret, client.secondSecret].some(
    (secret = '') => secret.length >= MIN_SIGNING_SECRET,
  )
  if (client.requireSignedRequests && !canSign && !hasLongSecret) {
    const means = `a signing key in jwks, jwksUri, or a secret of ${MIN_SIGNING_SECRET} characters`
    report(['requireSignedRequests'], `Needs ${means}.`)
  }
}

function checkFlows(client: Client, report: Report): void {
  const { grantTypes, responseTypes } = client
  // RFC 6749 §4.4 and RFC 9700 §2.1.1
  if (isPublic(client) && grantTypes.includes('client_credentials')) {
    report(['grantTypes'], 'Only a client with a secret or a key can use client_credentials.')
  }
  if (isPublic(client) && grantTypes.includes(CIBA)) {
    report(['grantTypes'], 'Only a client with a secret or a key can use CIBA.')
  }
  if (isPublic(client) && !client.requirePkce) {
    report(['requirePkce'], 'A client without a secret must use PKCE.')
  }
  for (const [index, part] of responseTypes.entries()) {
    const needed = part === 'code' ? 'authorization_code' : 'implicit'
    if (!grantTypes.includes(needed)) {
      report(['responseTypes', index], `Needs the grant type ${needed}.`)
    }
  }
  if (client.dpop && responseTypes.includes('token')) {
    report(['responseTypes'], 'A token from a redirect cannot be bound by DPoP. Leave `token` out.')
  }
}

function checkUris(client: Client, report: Report): void {
  const redirecting = client.grantTypes.find((name) => /^(authorization_code|implicit)$/.test(name))
  if (redirecting && client.redirectUris.length === 0) {
    report(['redirectUris'], `The grant type ${redirecting} needs at least one redirect URI.`)
  }
  if (client.wildcardRedirects) return
  for (const key of ['redirectUris', 'postLogoutRedirectUris'] as const) {
    for (const [index, uri] of client[key].entries()) {
      if (uri.includes('*')) report([key, index], 'A wildcard needs `wildcardRedirects: true`.')
    }
  }
}
