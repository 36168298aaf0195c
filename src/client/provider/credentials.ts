import { checkKeys, demand, isText } from '../checks.ts'
import { type PrivateKey, readSigningKey } from './private-key.ts'

const SECRET_METHODS = ['client_secret_basic', 'client_secret_post', 'client_secret_jwt'] as const
const METHODS = [...SECRET_METHODS, 'private_key_jwt'] as const
const ENDPOINTS = ['token', 'revocation', 'pushedAuthorization', 'deviceAuthorization'] as const

export type SecretMethod = (typeof SECRET_METHODS)[number]
/** An endpoint at which the client proves who it is. */
export type AuthenticatedEndpoint = (typeof ENDPOINTS)[number]

export interface CredentialOptions {
  /** Leave it out for a public client, and for one with a `privateKey`. */
  clientSecret?: string | undefined
  /** Signs the client's assertions, for `private_key_jwt`. */
  privateKey?: PrivateKey | undefined
  /** The `kid` under which the provider knows `privateKey`. By default the JWK's own. */
  privateKeyId?: string | undefined
  /** By default a secret goes by Basic, unless the provider offers only another way. */
  clientAuthentication?: (typeof METHODS)[number]
  /** The `aud` of the client's assertions, for all endpoints or for each. By default the issuer. */
  assertionAudience?: string | Readonly<Partial<Record<AuthenticatedEndpoint, string>>>
}

export const CREDENTIAL_KEYS = [
  'clientSecret',
  'privateKey',
  'privateKeyId',
  'clientAuthentication',
  'assertionAudience',
]

export function readCredentials(options: CredentialOptions, issuer: string | undefined) {
  const { clientSecret, clientAuthentication: method } = options
  demand(
    clientSecret === undefined || isText(clientSecret),
    'clientSecret must be a non-empty string. Leave it out for a public client.',
  )
  demand(
    method === undefined || METHODS.includes(method),
    `clientAuthentication must be one of: ${METHODS.join(', ')}.`,
  )
  const privateKey = readSigningKey(options)
  demand(!privateKey || !clientSecret, 'Give clientSecret or privateKey, not both.')
  if (method === 'private_key_jwt') demand(privateKey, 'private_key_jwt needs a privateKey.')
  else if (method) demand(clientSecret, `${method} needs a clientSecret.`)

  const audiences = readAudiences(options.assertionAudience)
  if (privateKey || method === 'client_secret_jwt') {
    demand(issuer || audiences.token, 'A signed assertion needs issuer or assertionAudience.')
  }
  const secretMethod = method === 'private_key_jwt' ? undefined : method
  return { clientSecret, secretMethod, privateKey, audiences }
}

function readAudiences(
  given: CredentialOptions['assertionAudience'] = {},
): Partial<Record<AuthenticatedEndpoint, string>> {
  const audiences =
    typeof given === 'string' ? Object.fromEntries(ENDPOINTS.map((name) => [name, given])) : given
  checkKeys('assertionAudience', audiences, ENDPOINTS)
  demand(Object.values(audiences).every(isText), 'assertionAudience must be non-empty text.')
  return { ...audiences }
}
