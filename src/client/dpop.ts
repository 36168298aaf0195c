import { createHash, randomUUID } from 'node:crypto'
import { exportJWK, generateKeyPair, importJWK, type JWK, SignJWT } from 'jose'
import { LRUCache } from 'lru-cache'

const ALGORITHM = 'ES256'
const REMEMBERED_SERVERS = 100

export async function createDpopKey(): Promise<JWK> {
  const { privateKey } = await generateKeyPair(ALGORITHM, { extractable: true })
  return exportJWK(privateKey)
}

/** RFC 9449 §9. */
export function asksForNonce({ status, headers }: Response): boolean {
  const challenge = headers.get('www-authenticate') ?? ''
  return status === 401 && /\berror\s*=\s*"?use_dpop_nonce\b/.test(challenge)
}

interface Target {
  method: string
  url: string
  /** The token that goes with the proof, on a call to an API. */
  accessToken?: string
}

/** Proofs of possession (RFC 9449 §4.2), with the latest nonce that each origin gave. */
export class Proofs {
  readonly #nonces = new LRUCache<string, string>({ max: REMEMBERED_SERVERS })
  readonly #now: () => number

  constructor(now: () => number) {
    this.#now = now
  }

  async sign(key: JWK, { method, url, accessToken }: Target): Promise<string> {
    const { origin, pathname } = new URL(url)
    const { kty, crv, x, y } = key
    return new SignJWT({
      jti: randomUUID(),
      iat: Math.floor(this.#now() / 1000),
      htm: method,
      htu: origin + pathname,
      ath: accessToken && createHash('sha256').update(accessToken).digest('base64url'),
      nonce: this.#nonces.get(origin),
    })
      .setProtectedHeader({ typ: 'dpop+jwt', alg: ALGORITHM, jwk: { kty, crv, x, y } })
      .sign(await importJWK(key, ALGORITHM))
  }

  /** §8.2: any answer may bring the next nonce. */
  noteNonce(url: string, { headers }: Response): void {
    const nonce = headers.get('dpop-nonce')
    if (nonce) this.#nonces.set(new URL(url).origin, nonce)
  }
}
