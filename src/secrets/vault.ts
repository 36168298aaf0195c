import { createCipheriv, createDecipheriv, createHmac, hkdfSync } from 'node:crypto'
import type { Random } from './random.ts'

const CIPHER = 'aes-256-gcm'
const NONCE_BYTES = 12
const TAG_BYTES = 16

/** Each purpose has a key of its own. These names are part of the stored format. */
type Purpose =
  | 'secret-check'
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
  readonly #masterSecret: string
  readonly #random: Random
  readonly #keys = new Map<Purpose, Buffer>()

  constructor(masterSecret: string, random: Random) {
    this.#masterSecret = masterSecret
    this.#random = random
  }

  /** `owner` is authenticated with the text, so a sealed value can't be moved to another row. */
  seal(purpose: Purpose, owner: string, text: string): string {
    const nonce = this.#random.bytes(NONCE_BYTES)
    const cipher = createCipheriv(CIPHER, this.#key(purpose), nonce).setAAD(Buffer.from(owner))
    const sealed = Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()])
    return sealed.toString('base64url')
  }

  /** Throws when the value was altered, or sealed for another owner or under another secret. */
  open(purpose: Purpose, owner: string, sealed: string): string {
    const bytes = Buffer.from(sealed, 'base64url')
    const nonce = bytes.subarray(0, NONCE_BYTES)
    const decipher = createDecipheriv(CIPHER, this.#key(purpose), nonce, {
      authTagLength: TAG_BYTES,
    })
    decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(-TAG_BYTES))
    const body = bytes.subarray(NONCE_BYTES, -TAG_BYTES)
    return Buffer.concat([decipher.update(body), decipher.final()]).toString()
  }

  /** A keyed hash of the parts, as 43 base64url characters. */
  digest(purpose: Purpose, ...parts: string[]): string {
    const hmac = createHmac('sha256', this.#key(purpose))
    return hmac.update(JSON.stringify(parts)).digest('base64url')
  }

  #key(purpose: Purpose): Buffer {
    let key = this.#keys.get(purpose)
    if (!key) {
      key = Buffer.from(hkdfSync('sha256', this.#masterSecret, 'grantor', purpose, 32))
      this.#keys.set(purpose, key)
    }
    return key
  }
}
