import { type ClientAuth, ClientSecretPost, None, type ServerMetadata } from 'openid-client'

export type AuthenticationMethod = 'client_secret_basic' | 'client_secret_post'

export const AUTHENTICATION_METHODS: Record<AuthenticationMethod, (secret: string) => ClientAuth> =
  {
    client_secret_basic: basic,
    client_secret_post: ClientSecretPost,
  }

export function authenticationFor(
  metadata: ServerMetadata,
  secret: string | undefined,
  chosen: AuthenticationMethod | undefined,
): ClientAuth {
  if (secret === undefined) return None()
  const offered = metadata.token_endpoint_auth_methods_supported ?? []
  const onlyPost =
    offered.includes('client_secret_post') && !offered.includes('client_secret_basic')
  const usual = onlyPost ? 'client_secret_post' : 'client_secret_basic'
  return AUTHENTICATION_METHODS[chosen ?? usual](secret)
}

/**
 * RFC 6749 §2.3.1. openid-client's own also escapes "-", "_" and ".", which are common in ids and
 * secrets, and so fails at providers that do not decode. Left as they are, they suit both kinds.
 */
function basic(secret: string): ClientAuth {
  return (_server, client, _body, headers) => {
    const pair = `${encodeURIComponent(client.client_id)}:${encodeURIComponent(secret)}`
    headers.set('authorization', `Basic ${Buffer.from(pair).toString('base64')}`)
  }
}
