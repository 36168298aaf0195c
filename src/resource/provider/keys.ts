import { compactVerify, createLocalJWKSet, errors, type JWK } from 'jose'
import { isRecord } from '../../client/checks.ts'
import { quote, VerificationError } from '../errors.ts'
import type { JsonObject } from '../values.ts'
import { CachedDocument, Period } from './cached-document.ts'
import type { Provider } from './discovery.ts'

/** How long unknown keys cause no fetch, after one that a fetch did not explain. */
const PAUSE_AFTER_MISS = 10_000

type Header = { alg: string; kid?: string }

/** One version of the provider's key set. */
export class KeySet {
  /** Equal for equal keys, so that a refetch need not void what the old set verified. */
  readonly fingerprint: string
  readonly #ids: Set<string | undefined>
  readonly #select: ReturnType<typeof createLocalJWKSet>

  constructor({ keys }: JsonObject) {
    if (!Array.isArray(keys)) throw new Error('the answer is not a key set')
    // RFC 7517 §5: a key that is not understood does not spoil the rest.
    const jwks: JWK[] = keys.filter(isRecord)
    this.fingerprint = JSON.stringify(jwks)
    this.#ids = new Set(jwks.map((jwk) => jwk.kid))
    this.#select = createLocalJWKSet({ keys: jwks })
  }

  has(kid: string): boolean {
    return this.#ids.has(kid)
  }

  // RFC 8725 §3.1: only a published key that is meant for this algorithm is tried.
  async hasSigned(token: string, header: Header): Promise<boolean> {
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

  /** Resolves to the set whose key signed the token, at the cost of one fetch at most. */
  async verify(token: string, header: Header): Promise<KeySet> {
    const { kid } = header
    if (kid === undefined) {
      // With no id to go by, only the signature can tell that the key has changed.
      const keys = await this.#find((set) => set.hasSigned(token, header))
      if (keys) return keys
    } else {
      const keys = await this.#find((set) => set.has(kid))
      if (!keys) {
        throw new VerificationError('unknown_key', `The provider publishes no key ${quote(kid)}.`)
      }
      if (await keys.hasSigned(token, header)) return keys
    }
    throw new VerificationError('bad_signature', "The token's signature does not verify.")
  }

  /** The current set if it fits, and else a new one if that does. */
  async #find(fits: (keys: KeySet) => boolean | Promise<boolean>): Promise<KeySet | undefined> {
    const latest = this.#latest
    const didFit = latest !== undefined && (await fits(latest))
    const refetches = !didFit && !this.#pause?.includes(this.#now())
    const keys = await (refetches ? this.#document.reload() : this.current())
    if (keys === latest ? didFit : await fits(keys)) return keys
    if (refetches) this.#pause = new Period(this.#now(), PAUSE_AFTER_MISS)
    return undefined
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
