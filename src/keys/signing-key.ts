import { generateKeyPair, type JsonWebKey, type KeyObject, sign } from 'node:crypto'
import { promisify } from 'node:util'
import { sha256 } from '../secrets/digest.ts'
import type { JsonObject } from '../store/json.ts'
import { type EcdsaSigner, signEcdsa } from './ecdsa.ts'

export const SIGNING_ALGORITHMS = ['RS256', 'ES256'] as const
export type SigningAlgorithm = (typeof SIGNING_ALGORITHMS)[number]

export interface PublicJwk extends JsonWebKey {
  kid: string
  alg: SigningAlgorithm
}

export interface SigningKey {
  kid: string
  algorithm: SigningAlgorithm
  privateKey: KeyObject
}

const generateInPool = promisify(generateKeyPair)
const signInPool = promisify(sign)

export async function generateKey(alg: SigningAlgorithm): Promise<{ jwk: PublicJwk; pem: string }> {
  const { publicKey, privateKey } =
    alg === 'RS256'
      ? await generateInPool('rsa', { modulusLength: 2048 })
      : await generateInPool('ec', { namedCurve: 'P-256' })

  const { crv, e, kty, n, x, y } = publicKey.export({ format: 'jwk' })
  return {
    jwk: { kty, alg, kid: thumbprintOf(publicKey), use: 'sig', e, n, crv, x, y },
    pem: privateKey.export({ format: 'pem', type: 'pkcs8' }).toString(),
  }
}

/** RFC 7638 §3.2: it covers the required members, in this order. */
export function thumbprintOf(publicKey: KeyObject): string {
  const { crv, e, kty, n, x, y } = publicKey.export({ format: 'jwk' })
  return sha256(JSON.stringify({ crv, e, kty, n, x, y })).toString('base64url')
}

export async function signJwt(
  { kid, algorithm, privateKey: key }: SigningKey,
  claims: JsonObject,
  typ?: string,
  ecdsaSigner: EcdsaSigner = signEcdsa,
): Promise<string> {
  const text = `${encode({ kid, alg: algorithm, typ })}.${encode(claims)}`
  // RSA is slow enough to be worth another core. One ECDSA signature is quicker than the hand-over.
  const signature =
    algorithm === 'RS256'
      ? (await signInPool('sha256', Buffer.from(text), key)).toString('base64url')
      : await ecdsaSigner({ key, text })
  return `${text}.${signature}`
}

function encode(part: object): string {
  return Buffer.from(JSON.stringify(part)).toString('base64url')
}
