import { createCipheriv, createDecipheriv, createHmac, hkdfSync } from 'node:crypto'
import { Refusal } from '../http/refusal.ts'
import type { Random } from './random.ts'

const CIPHER = 'aes-256-gcm'
const NONCE_BYTES = 12
const TAG_BYTES = 16

/** Each purpose has a key of its own. These names are part of the stored format. */
export type Purpose =
  | 'secret-check'
  | 'former-secret'
  | 'signing-key'
  | 'client-secret'
  | 'client-secrets'
  | 'client-secret-hash'
  | 'hook'
  | 'trusted-origin'
  | 'trusted-issuer'
  | 'identity-provider'
  | 'channel'
  | 'factor'
  | 'imported-password'
  | 'passkey-challenge'
  | 'approval-form'
  | 'ticket'
  | 'user-code'
  | 'activation'
  | 'activation-form'
  | 'dpop-nonce'
  | 'refresh-successor'
  | 'guess-counter'
  | 'known-browser'
  | 'account-form'
  | 'console-form'
  | 'link-form'
  | 'sign-out-form'
  | 'feed-cursor'

/** Seals and signs with keys derived from the master secret. */
export class Vault {
  readonly #random: Random
  /** The one in force, then those that only open. */
  #secrets: MasterSecret[]

  constructor(masterSecret: string, random: Random) {
    this.#secrets = [new MasterSecret(masterSecret)]
    this.#random = random
  }

  /** The first is in force, and the others only open. With none, the vault refuses all work. */
  use(secrets: string[]): void {
    this.#secrets = secrets.map((secret) => new MasterSecret(secret))
  }

  /** Refuses in a process that a rotation has left behind. */
  requireSecret(): MasterSecret {
    const [current] = this.#secrets
    if (current) return current
    throw new Refusal('temporarily_unavailable', 'The server is not ready.', {
      cause: 'The master secret has been rotated, and this process does not have the new one.',
      fix: 'Restart it with the new one as GRANTOR_SECRET.',
    })
  }

  /** `owner` is authenticated with the text, so a sealed value can't be moved to another row. */
  seal(purpose: Purpose, owner: string, text: string): string {
    const nonce = this.#random.bytes(NONCE_BYTES)
    const key = this.requireSecret().keyFor(purpose)
    const cipher = createCipheriv(CIPHER, key, nonce).setAAD(Buffer.from(owner))
    const sealed = Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()])
    return sealed.toString('base64url')
  }

  /** Throws when the value was altered, or sealed for another owner or under an unknown secret. */
  open(purpose: Purpose, owner: string, sealed: string): string {
    this.requireSecret()
    for (const secret of this.#secrets) {
      const text = secret.open(purpose, owner, sealed)
      if (text !== undefined) return text
    }
    throw new Error(`The sealed ${purpose} of ${owner} does not open with the master secret.`)
  }

  /** The value under the secret in force, or nothing if it is under that already. */
  reseal(purpose: Purpose, owner: string, sealed: string): string | undefined {
    if (this.requireSecret().open(purpose, owner, sealed) !== undefined) return undefined
    return this.seal(purpose, owner, this.open(purpose, owner, sealed))
  }

  /** A keyed hash of the parts, as 43 base64url characters. */
  digest(purpose: Purpose, ...parts: string[]): string {
    return this.requireSecret().digest(purpose, parts)
  }

  /** Under each known secret, to find what was stored just before or after a rotation. */
  digests(purpose: Purpose, ...parts: string[]): string[] {
    this.requireSecret()
    return this.#secrets.map((secret) => secret.digest(purpose, parts))
  }
}

/** What a database stores to tell whether a secret is its own. */
export function secretCheck(secret: string, organizationId: string): string {
  return new MasterSecret(secret).digest('secret-check', [organizationId])
}

class MasterSecret {
  readonly #text: string
  readonly #keys = new Map<Purpose, Buffer>()

  constructor(text: string) {
    this.#text = text
  }

  get text(): string {
    return this.#text
  }

  open(purpose: Purpose, owner: string, sealed: string): string | undefined {
    const bytes = Buffer.from(sealed, 'base64url')
    const nonce = bytes.subarray(0, NONCE_BYTES)
    const body = bytes.subarray(NONCE_BYTES, -TAG_BYTES)
    try {
      const decipher = createDecipheriv(CIPHER, this.keyFor(purpose), nonce, {
        authTagLength: TAG_BYTES,
      })
      decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(-TAG_BYTES))
      return Buffer.concat([decipher.update(body), decipher.final()]).toString()
    } catch {
      return undefined
    }
  }

  digest(purpose: Purpose, parts: string[]): string {
    const hmac = createHmac('sha256', this.keyFor(purpose))
    return hmac.update(JSON.stringify(parts)).digest('base64url')
  }

  keyFor(purpose: Purpose): Buffer {
    let key = this.#keys.get(purpose)
    if (!key) {
      key = Buffer.from(hkdfSync('sha256', this.#text, 'grantor', purpose, 32))
      this.#keys.set(purpose, key)
    }
    return key
  }
}
