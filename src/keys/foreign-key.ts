import { createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto'
import { isJsonObject, type JsonObject } from '../store/json.ts'

const RSA_ALGORITHMS = ['RS256', 'RS384', 'RS512']
const ALGORITHM_OF_CURVE = new Map([
  ['P-256', 'ES256'],
  ['P-384', 'ES384'],
  ['P-521', 'ES512'],
])

export const PUBLIC_KEY_ALGORITHMS = [...RSA_ALGORITHMS, ...ALGORITHM_OF_CURVE.values()]
export const SECRET_ALGORITHMS = ['HS256', 'HS384', 'HS512']
export const ENCRYPTION_ALGORITHMS = ['RSA-OAEP-256', 'RSA-OAEP-384', 'RSA-OAEP-512'] as const

/** RFC 7518 §3.3 sets the least. The most keeps a verification cheap. */
const RSA_BITS = { min: 2048, max: 8192 }

/** Another party's key. It fixes the algorithms that it is good for (RFC 8725 §3.1). */
export interface ForeignKey {
  kid?: string
  algorithms: string[]
  key: KeyObject
}

/** The key, or why it is of no use. */
export function readPublicJwk(jwk: unknown): ForeignKey | { problem: string } {
  if (!isJsonObject(jwk)) return { problem: 'Must be a JSON Web Key.' }
  if ('d' in jwk || 'k' in jwk) return { problem: 'This key is a secret. Give the public key.' }
  const key = parse(jwk)
  if (!key) return { problem: 'Must be a well-formed RSA or EC public key.' }

  const { modulusLength: bits, publicExponent = 0n } = key.asymmetricKeyDetails ?? {}
  if (bits !== undefined && (bits < RSA_BITS.min || bits > RSA_BITS.max)) {
    return { problem: `An RSA key must have ${RSA_BITS.min} to ${RSA_BITS.max} bits.` }
  }
  if (bits !== undefined && (publicExponent < 3n || publicExponent >= 2n ** 32n)) {
    return { problem: 'The RSA exponent is not a usual one.' }
  }
  const algorithms = algorithmsOf(jwk).filter((name) => (jwk.alg ?? name) === name)
  if (algorithms.length === 0) return { problem: 'No supported algorithm fits this key.' }
  return { kid: typeof jwk.kid === 'string' ? jwk.kid : undefined, algorithms, key }
}

function parse(jwk: JsonWebKey): KeyObject | undefined {
  try {
    return createPublicKey({ key: jwk, format: 'jwk' })
  } catch {
    return undefined
  }
}

function algorithmsOf({ kty, crv, use }: JsonObject): string[] {
  const ofCurve = kty === 'EC' && typeof crv === 'string' && ALGORITHM_OF_CURVE.get(crv)
  const signing = kty === 'RSA' ? RSA_ALGORITHMS : [ofCurve || []].flat()
  const encrypting = kty === 'RSA' ? ENCRYPTION_ALGORITHMS : []
  return [...(use === 'enc' ? [] : signing), ...(use === 'sig' ? [] : encrypting)]
}
