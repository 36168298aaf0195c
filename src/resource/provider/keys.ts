import { compactVerify, createLocalJWKSet, errors, type JWK } from 'jose'
import { quote, VerificationError } from '../errors.ts'
import { isObject, type JsonObject } from '../values.ts'
import { CachedDocument, Period } from './cached-document.ts'
import type { Provider } from './discovery.ts'

/** How long unknown key ids cause no fetch, after one that a fetch did not explain. */
const PAUSE_AFTER_MISS = 10_000

/** One version of the provider's key set. */
export class KeySet {
  /** Equal for equal keys, so that a refetch need not void what the old set verified. */
  readonly fingerprint: string
  readonly #ids: Set<string | undefined>
  readonly #select: ReturnType<typeof createLocalJWKSet>

  constructor({ keys }: JsonObject) {
    if (!Array.isArray(keys)) throw new Error('the answer is not a key set')
    // RFC 7517 §5: a key that is not understood does not spoil the rest.
    const jwks: JWK[] = keys.filter(isObject)
    this.fingerprint = JSON.stringify(jwks)
    this.#ids = new Set(jwks.map((jwk) => jwk.kid))
    this.#select = createLocalJWKSet({ keys: jwks })
  }

  has(kid: string | undefined): boolean {
    return kid === undefined || this.#ids.has(kid)
  }

  // RFC 8725 §3.1: only a published key that is meant for this algorithm is tried.
  async hasSigned(token: string, header: { alg: string; kid?: string }): Promise<boolean> {
    try {
      await compactVerify(token, await this.#select(header))
      return true
    } catch (error) {
      if (!(error instanceof errors.JWKSMultipleMatchingKeys)) return false
      for await (const key of error) {
        if (await compactVerify(token, key).catch(() => false)) return true
      }
      return false
    }
  }
}

/** The provider's signing keys, followed through rotations. */
export class Keys {
  readonly #document: CachedDocument<KeySet>
  readonly #now: () => number
  #latest?: KeySet
  #pause?: Period

  constructor(provider: Provider, now: () => number) {
    this.#document = new CachedDocument(() => this.#load(provider), now)
    this.#now = now
  }

  current(): Promise<KeySet> {
    return this.#document.get()
  }

  /** A set that holds the key, at the cost of one fetch at most. */
  async including(kid: string | undefined): Promise<KeySet> {
    if (this.#latest?.has(kid) || this.#pause?.includes(this.#now())) {
      const keys = await this.current()
      if (keys.has(kid)) return keys
    } else {
      const keys = await this.#document.reload()
      if (keys.has(kid)) return keys
      this.#pause = new Period(this.#now(), PAUSE_AFTER_MISS)
    }
    throw new VerificationError('unknown_key', `The provider publishes no key ${quote(kid)}.`)
  }

  async #load({ connection, endpoints }: Provider) {
    const { loaded, headers } = await connection.call({
      purpose: "fetch the provider's keys",
      url: (await endpoints.get()).keys,
      read: (body, headers) => ({ loaded: new KeySet(body), headers }),
    })
    if (loaded.fingerprint !== this.#latest?.fingerprint) this.#latest = loaded
    return { value: this.#latest, headers }
  }
}
