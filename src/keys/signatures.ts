import { type KeyObject, verify } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { hashToken } from '../secrets/digest.ts'

const REMEMBERED_TOKENS = 20_000

/**
 * Checks the signatures that `signJwt` makes. An API asks about one token again and again, so those
 * that verified are remembered. Whether the key or the token still counts is for the caller to ask.
 */
export class Signatures {
  /** By the hash of the whole token. */
  #signers: LRUCache<string, KeyObject> | undefined

  isBy(publicKey: KeyObject, token: string): boolean {
    this.#signers ??= new LRUCache({ max: REMEMBERED_TOKENS })
    const hash = hashToken(token)
    if (this.#signers.get(hash) === publicKey) return true
    if (!verifies(publicKey, token)) return false
    this.#signers.set(hash, publicKey)
    return true
  }
}

/** RS256 with an RSA key, and ES256 with an elliptic one. */
function verifies(key: KeyObject, token: string): boolean {
  const dot = token.lastIndexOf('.')
  const spelt = token.slice(dot + 1)
  const signature = Buffer.from(spelt, 'base64url')
  // Node's decoder skips stray characters, which would let one token be spelt in many ways.
  if (signature.toString('base64url') !== spelt) return false
  const signed = Buffer.from(token.slice(0, dot))
  return verify('sha256', signed, { key, dsaEncoding: 'ieee-p1363' }, signature)
}
