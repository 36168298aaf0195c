import { hkdfSync } from 'node:crypto'
import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { CompactEncrypt, compactDecrypt } from 'jose'
import type { WebSettings } from './options.ts'

/** What sets this app apart from others that share its host, or even its secret. */
export function appIdentity({ urls, name, clientId }: WebSettings): string {
  return JSON.stringify([urls.callback.href, name, clientId])
}

/** Encrypts values of one kind for one app. Nothing sealed for another kind or app opens. */
export class Sealer<Value extends { endsAt: number }> {
  readonly #key: Uint8Array
  readonly #olderKeys: Uint8Array[]
  readonly #now: () => number

  constructor(kind: string, settings: WebSettings) {
    const derive = (secret: string) =>
      new Uint8Array(hkdfSync('sha256', secret, appIdentity(settings), kind, 32))
    const [secret, ...older] = settings.secrets
    this.#key = derive(secret)
    this.#olderKeys = older.map(derive)
    this.#now = settings.now
  }

  seal(value: Value): Promise<string> {
    return new CompactEncrypt(deflateRawSync(JSON.stringify(value)))
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(this.#key)
  }

  /** Undefined for whatever is missing, altered or past its end. */
  async open(sealed: string | null | undefined): Promise<Value | undefined> {
    if (!sealed) return undefined
    for (const key of [this.#key, ...this.#olderKeys]) {
      const opened = await compactDecrypt(sealed, key, {
        keyManagementAlgorithms: ['dir'],
        contentEncryptionAlgorithms: ['A256GCM'],
      }).catch(() => undefined)
      if (!opened) continue
      const value: Value = JSON.parse(inflateRawSync(opened.plaintext).toString())
      return this.#now() < value.endsAt ? value : undefined
    }
    return undefined
  }
}
