import { createPrivateKey, type JsonWebKey, KeyObject, sign, verify } from 'node:crypto'
import type { JWK } from 'jose'
import { demand, isText } from '../checks.ts'

/** PEM text, a JSON Web Key, or a key that `node:crypto` has loaded. */
export type PrivateKey = string | JWK | KeyObject

/** By key type or curve. The first is used unless a JWK names another. */
const SIGNING: Algorithms = {
  rsa: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  prime256v1: ['ES256'],
  secp384r1: ['ES384'],
  secp521r1: ['ES512'],
  ed25519: ['EdDSA', 'Ed25519'],
}
const ECDH = ['ECDH-ES', 'ECDH-ES+A128KW', 'ECDH-ES+A192KW', 'ECDH-ES+A256KW']
const DECRYPTING: Algorithms = {
  rsa: ['RSA-OAEP', 'RSA-OAEP-256', 'RSA-OAEP-384', 'RSA-OAEP-512'],
  prime256v1: ECDH,
  secp384r1: ECDH,
  secp521r1: ECDH,
  x25519: ECDH,
}

/** An RSA key of 8192 bits fits. Far larger numbers take seconds to sign with. */
const MAX_KEY_BYTES = 5000

type Algorithms = Partial<Record<string, string[]>>

export interface LoadedKey {
  key: KeyObject
  kid: string | undefined
  algorithms: [string, ...string[]]
}

interface SigningOptions {
  privateKey?: PrivateKey | undefined
  privateKeyId?: string | undefined
}

export function readSigningKey({ privateKey, privateKeyId }: SigningOptions) {
  if (privateKey === undefined) {
    demand(privateKeyId === undefined, 'privateKeyId needs a privateKey.')
    return undefined
  }
  demand(
    privateKeyId === undefined || isText(privateKeyId),
    'privateKeyId must be a non-empty string.',
  )
  const loaded = readKey('privateKey', privateKey, SIGNING)
  return { ...loaded, kid: privateKeyId ?? loaded.kid }
}

export const readDecryptionKey = (given: PrivateKey) => readKey('decryptionKey', given, DECRYPTING)

function readKey(name: string, given: PrivateKey, byKind: Algorithms): LoadedKey {
  const key = parse(given)
  demand(key?.type === 'private', `${name} must be a private key: PEM text, a JWK or a KeyObject.`)
  const { namedCurve, modulusLength = 2048 } = key.asymmetricKeyDetails ?? {}
  // RFC 7518 §3.3 and §4.3.
  demand(modulusLength >= 2048, `${name} must have 2048 bits or more.`)

  const { alg, kid }: JWK = typeof given === 'string' || given instanceof KeyObject ? {} : given
  const possible = byKind[namedCurve ?? key.asymmetricKeyType ?? ''] ?? []
  const [first, ...others] = possible.filter((one) => alg === undefined || one === alg)
  demand(first, `${name} has a type, curve or alg that does not suit its use.`)
  demand(isSound(key), `${name} is damaged, or has more than 8192 bits.`)
  demand(kid === undefined || isText(kid), `The kid of ${name} must be a non-empty string.`)
  return { key, kid, algorithms: [first, ...others] }
}

/** Node's own error may quote the key. */
function parse(given: PrivateKey): KeyObject | undefined {
  if (given instanceof KeyObject) return given
  try {
    if (typeof given === 'string') return createPrivateKey(given)
    return createPrivateKey({ key: given as JsonWebKey, format: 'jwk' })
  } catch {
    return undefined
  }
}

/** Node loads any numbers as a key, and some of them end the process when jose exports it. */
function isSound(key: KeyObject): boolean {
  // The other kinds are any 32 bytes, from which the public part follows.
  if (key.asymmetricKeyType !== 'ec' && key.asymmetricKeyType !== 'rsa') return true
  try {
    const bytes = key.export({ type: 'pkcs8', format: 'der' })
    if (bytes.length > MAX_KEY_BYTES) return false
    const partsMatch = verify('sha256', bytes, key, sign('sha256', bytes, key))
    // RSA signs with its primes, and so passes without the `d` that jose needs.
    return partsMatch && Boolean(key.export({ format: 'jwk' }).d)
  } catch {
    return false
  }
}
