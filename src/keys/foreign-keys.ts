import { LRUCache } from 'lru-cache'
import { isSecureUrl } from '../http/urls.ts'
import type { Call, Outbound } from '../outbound/outbound.ts'
import { OutboundError } from '../outbound/outbound-error.ts'
import { isJsonObject, type JsonObject, parseJsonObject } from '../store/json.ts'
import { type Clock, HOUR, MINUTE, SECOND } from '../time/clock.ts'
import { type ForeignKey, readPublicJwk } from './foreign-key.ts'

export const MAX_KEYS = 50
const FRESH_FOR = 5 * MINUTE
/** How long fetched keys still count while their URL fails. */
const GOOD_FOR = HOUR
/** However many unknown key ids arrive, a URL is fetched no more often than this. */
const FETCH_PAUSE = 10 * SECOND

/** Where a party's keys are. With neither, they are found through the discovery of `issuer`. */
export interface KeySource {
  jwks?: { keys: JsonObject[] }
  jwksUri?: string
  issuer?: string
}

/** When the keys could not be fetched, `problem` says why, and `keys` are the older ones or none. */
export interface KeySet {
  keys: ForeignKey[]
  problem?: string
}

interface Fetched extends KeySet {
  fetchedAt: number
  triedAt: number
}

/** The public keys of clients and trusted issuers. */
export class ForeignKeys {
  readonly #deps: { outbound: Outbound; clock: Clock }
  readonly #listed = new WeakMap<object, KeySet>()
  readonly #fetched = new LRUCache<string, Fetched>({ max: 1000 })
  readonly #fetching = new Map<string, Promise<Fetched>>()

  constructor(deps: { outbound: Outbound; clock: Clock }) {
    this.#deps = deps
  }

  /** Fetches anew when `kid` is not in the cache. A caller whose key is there does not wait for that. */
  async of(source: KeySource, chosenBy: Call['chosenBy'], kid?: string): Promise<KeySet> {
    if (source.jwks) return this.#parseOnce(source.jwks)
    if (!source.jwksUri && !source.issuer) return { keys: [] }

    const slot = JSON.stringify([chosenBy, source.jwksUri, source.issuer])
    const known = this.#fetched.get(slot)
    if (known && !this.#isDue(known, kid)) return known
    const shared = this.#fetching.get(slot)
    if (shared) return shared

    const fetching = this.#refresh(source, chosenBy, known)
    this.#fetching.set(slot, fetching)
    try {
      this.#fetched.set(slot, await fetching)
      return fetching
    } finally {
      this.#fetching.delete(slot)
    }
  }

  #parseOnce(jwks: { keys: JsonObject[] }): KeySet {
    const set = this.#listed.get(jwks) ?? { keys: usableKeys(jwks.keys) }
    this.#listed.set(jwks, set)
    return set
  }

  #isDue({ keys, fetchedAt, triedAt }: Fetched, kid: string | undefined): boolean {
    const now = this.#deps.clock.now()
    const lacksKey = kid !== undefined && !keys.some((key) => key.kid === kid)
    const mayFetch = Math.abs(now - triedAt) >= FETCH_PAUSE
    return mayFetch && (lacksKey || Math.abs(now - fetchedAt) >= FRESH_FOR)
  }

  async #refresh(source: KeySource, chosenBy: Call['chosenBy'], known?: Fetched): Promise<Fetched> {
    const now = this.#deps.clock.now()
    try {
      const { keys } = source.jwksUri
        ? await this.#getJson(source.jwksUri, chosenBy)
        : await this.#discover(source.issuer ?? '', chosenBy)
      if (!Array.isArray(keys)) throw new OutboundError('its answer has no list of keys')
      return { keys: usableKeys(keys), fetchedAt: now, triedAt: now }
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error
      const kept = known && now - known.fetchedAt < GOOD_FOR ? known : { keys: [], fetchedAt: 0 }
      return { ...kept, triedAt: now, problem: `The keys could not be fetched: ${error.message}.` }
    }
  }

  /** The key set that the issuer's discovery document points to. */
  async #discover(issuer: string, chosenBy: Call['chosenBy']): Promise<JsonObject> {
    const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`
    const metadata = await this.#getJson(url, chosenBy)
    const keysUrl = URL.parse(typeof metadata.jwks_uri === 'string' ? metadata.jwks_uri : '')
    // OpenID Connect Discovery §4.3
    if (metadata.issuer !== issuer || !keysUrl || !isSecureUrl(keysUrl)) {
      throw new OutboundError('its discovery document names another issuer, or no https jwks_uri')
    }
    // The operator chose only the issuer's origin. Any other is held to the limits of a client's URL.
    const isElsewhere = keysUrl.origin !== new URL(issuer).origin
    return this.#getJson(keysUrl.href, isElsewhere ? 'client' : chosenBy)
  }

  async #getJson(url: string, chosenBy: Call['chosenBy']): Promise<JsonObject> {
    const { status, body } = await this.#deps.outbound.get({
      url,
      chosenBy,
      headers: { accept: 'application/json' },
      deadline: AbortSignal.timeout(3 * SECOND),
      maxBytes: 256 * 1024,
    })
    if (status !== 200) throw new OutboundError(`it answered with status ${status}`)
    const document = parseJsonObject(body)
    if (!document) throw new OutboundError('its answer is not a JSON object')
    return document
  }
}

// RFC 7517 §5: keys that can't be used are ignored. A key marked for encryption is tried first.
function usableKeys(jwks: unknown[]): ForeignKey[] {
  const forEncryption = (jwk: JsonObject) => Number(jwk.use === 'enc')
  return jwks
    .slice(0, MAX_KEYS)
    .filter(isJsonObject)
    .sort((a, b) => forEncryption(b) - forEncryption(a))
    .map(readPublicJwk)
    .filter((key) => 'key' in key)
}
