import { createSecretKey } from 'node:crypto'
import { type ClientAuth, ClientSecretPost, None, type ServerMetadata } from 'openid-client'
import { assertionFields } from './assertion.ts'
import { basicCredentials } from './basic-credentials.ts'
import type { AuthenticatedEndpoint, SecretMethod } from './credentials.ts'
import type { Settings } from './options.ts'
import type { LoadedKey } from './private-key.ts'

const BY_PREFERENCE: SecretMethod[] = [
  'client_secret_basic',
  'client_secret_post',
  'client_secret_jwt',
]

export function authenticationFor(
  metadata: ServerMetadata,
  settings: Settings,
  endpoint: AuthenticatedEndpoint,
): ClientAuth {
  const { clientSecret, secretMethod, privateKey, audiences, now } = settings
  // Never a discovered endpoint: a hostile provider could name another's, and use the assertion there.
  const audience = audiences[endpoint] ?? metadata.issuer
  if (privateKey) return assertion(privateKey, audience, now)
  if (clientSecret === undefined) return None()

  const offered = metadata.token_endpoint_auth_methods_supported ?? []
  switch (secretMethod ?? BY_PREFERENCE.find((method) => offered.includes(method))) {
    case 'client_secret_post':
      return ClientSecretPost(clientSecret)
    case 'client_secret_jwt': {
      const key = createSecretKey(clientSecret, 'utf8')
      return assertion({ key, kid: undefined, algorithms: ['HS256'] }, audience, now)
    }
    default:
      return basic(clientSecret)
  }
}

/**
 * RFC 6749 §2.3.1. openid-client's own also escapes "-", "_" and ".", which are common in ids and
 * secrets, and so fails at providers that do not decode. Left as they are, they suit both kinds.
 */
function basic(secret: string): ClientAuth {
  return (_server, client, _body, headers) => {
    headers.set('authorization', basicCredentials(client.client_id, secret))
  }
}

function assertion(signer: LoadedKey, audience: string, now: () => number): ClientAuth {
  return async (_server, { client_id: clientId }, body) => {
    const fields = await assertionFields(signer, { clientId, audience, now })
    for (const [name, value] of Object.entries(fields)) body.set(name, value)
  }
}
