import { setTimeout as sleep } from 'node:timers/promises'
import { isRecord, isText } from '../../client/checks.ts'
import { VerificationError } from '../errors.ts'
import type { Provider } from '../provider/discovery.ts'
import type { SignedToken } from '../tokens/jwt-reader.ts'
import { isNumber, type JsonObject } from '../values.ts'
import { type Revocation, RevocationList } from './revocation-list.ts'

const POLL_INTERVAL = 250
const LONGEST_BACKOFF = 5000
const FRESH_FOR = 1000
const IDLE_AFTER = 60_000

/** Follows the provider's revocations while tokens keep coming. Its own clock is monotonic. */
export class RevocationFeed {
  readonly #provider: Provider
  readonly #revoked = new RevocationList()
  readonly #closing = new AbortController()
  #cursor?: string
  /** The last poll, if it reached the end of the feed. */
  #caughtUp?: { sentAt: number; now: number; kids: string[] }
  #lastUsedAt = 0
  #following?: Promise<void>

  constructor(provider: Provider) {
    this.#provider = provider
  }

  /** True if the token is known to be good, and false in any doubt. Throws if it is not good. */
  vouchesFor({ verified, kid, exp }: SignedToken): boolean {
    const time = performance.now()
    this.#lastUsedAt = time
    this.#following ??= this.#follow().finally(() => {
      this.#following = undefined
    })

    const { jti } = verified.claims
    if (!isText(jti)) return false
    if (this.#revoked.includes(jti)) {
      throw new VerificationError('inactive', 'The token has been revoked.')
    }
    const poll = this.#caughtUp
    // Counted from the sending, since a slow answer may describe a time long before it arrived.
    if (!poll || time - poll.sentAt >= FRESH_FOR) return false
    // No tolerance here: the revocation of an expired token may already be forgotten.
    if (exp <= poll.now) {
      throw new VerificationError('expired', "The token has expired by the provider's clock.")
    }
    return kid !== undefined && poll.kids.includes(kid) && this.#revoked.covers(exp)
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await this.#following
    this.#caughtUp = undefined
  }

  async #follow(): Promise<void> {
    const { signal } = this.#closing
    let failures = 0
    while (!signal.aborted && performance.now() - this.#lastUsedAt < IDLE_AFTER) {
      try {
        const hasMore = await this.#poll()
        failures = 0
        if (hasMore) continue
      } catch {
        // The connection has reported it, and the last poll goes stale by itself.
        failures += 1
      }
      await sleep(pauseAfter(failures), undefined, { ref: false, signal }).catch(() => {})
    }
  }

  /** Resolves to whether more is waiting. */
  async #poll(): Promise<boolean> {
    const url = (await this.#provider.endpoints.get()).revocationFeed
    if (url === undefined) return false

    const cursor = this.#cursor
    const sentAt = performance.now()
    const page = await this.#provider.connection.call({
      purpose: 'read the revocation feed',
      url,
      form: cursor === undefined ? {} : { cursor },
      read: (body) => readPage(body, cursor),
    })
    this.#revoked.update(page.revoked, page.now)
    this.#cursor = page.cursor
    this.#caughtUp = page.more ? undefined : { sentAt, now: page.now, kids: page.kids }
    return page.more
  }
}

function pauseAfter(failures: number): number {
  if (failures === 0) return POLL_INTERVAL
  // With jitter, so that many APIs don't return to a recovering provider in step.
  const jitter = 1 - Math.random() / 4
  return Math.min(POLL_INTERVAL * 2 ** failures, LONGEST_BACKOFF) * jitter
}

function readPage({ revoked, cursor, more, now, kids }: JsonObject, sentCursor?: string) {
  const hasLists = isListOf(revoked, isRevocation) && isListOf(kids, isText)
  if (!hasLists || !isText(cursor) || typeof more !== 'boolean' || !isNumber(now)) {
    throw new Error('the answer is not a page of the feed')
  }
  if (more && cursor === sentCursor) throw new Error('its cursor does not advance')
  return { revoked, cursor, more, now, kids }
}

function isListOf<T>(value: unknown, isItem: (item: unknown) => item is T): value is T[] {
  return Array.isArray(value) && value.every(isItem)
}

function isRevocation(value: unknown): value is Revocation {
  return isRecord(value) && isText(value.jti_prefix) && isNumber(value.exp)
}
