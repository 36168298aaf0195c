import { randomBytes } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { AuthError, hasCode } from '../errors.ts'
import type { Provider } from '../provider/provider.ts'
import { SingleFlight } from '../single-flight.ts'
import { areSame, type SignIn, type Tokens } from '../tokens.ts'
import type { CookieJar } from './cookie-jar.ts'
import type { Logouts } from './logouts.ts'
import type { WebSettings } from './options.ts'
import { createSessionStorage, type SessionRecord, type SessionStorage } from './session-storage.ts'

const RENEWED_BYTES = 32 * 1024 * 1024
const ENDED_SESSIONS = 50_000

/**
 * The life of sessions. A request can carry an outdated cookie: it left before the new one came, or
 * that response was lost. So this process remembers which sessions it has renewed and ended.
 */
export class Sessions {
  readonly #settings: WebSettings
  readonly #provider: Provider
  readonly #logouts: Logouts
  readonly #storage: SessionStorage
  readonly #renewals = new SingleFlight<SessionRecord>()
  readonly #renewed = new LRUCache<string, SessionRecord>({
    maxSize: RENEWED_BYTES,
    sizeCalculation: (record) => JSON.stringify(record).length,
  })
  readonly #ended = new LRUCache<string, true>({
    maxSize: ENDED_SESSIONS,
    sizeCalculation: () => 1,
  })

  constructor(settings: WebSettings, provider: Provider, logouts: Logouts) {
    this.#logouts = logouts
    this.#settings = settings
    this.#provider = provider
    this.#storage = createSessionStorage(settings)
  }

  /** A dead cookie is left alone: clearing it could remove a newer one that has just been set. */
  async load(jar: CookieJar): Promise<SessionRecord | undefined> {
    const record = await this.#storage.read(jar)
    if (!record || this.#ended.has(record.id)) return undefined
    if (await this.#isLoggedOut(record)) {
      // This cookie does go, since other processes may not have heard of the logout.
      await this.discard(jar, record)
      return undefined
    }
    // Without a store, this process may be meeting the session for the first time.
    if (record.origin && !this.#settings.store) await this.#logouts.noteSignIn(record.origin)
    const newest = this.#newest(record)
    if (newest !== record) await this.#save(jar, newest)
    return newest
  }

  /** Always under a new id, so that a cookie planted before sign-in is worth nothing after it. */
  async start(
    jar: CookieJar,
    signIn: SignIn,
    replaced: SessionRecord | undefined,
  ): Promise<string> {
    const { now, sessionLifetime } = this.#settings
    if (replaced) await this.discard(jar, replaced)
    const id = randomBytes(32).toString('base64url')
    const endsAt = now() + sessionLifetime * 1000
    const { idToken } = signIn.tokens
    const origin = idToken ? await this.#logouts.originOf(idToken) : undefined
    const record = { ...signIn, id, version: 0, endsAt, origin }
    if (await this.#isLoggedOut(record)) throw sessionEnded()
    if (origin) await this.#logouts.noteSignIn(origin)
    await this.#storage.create(jar, record)
    return id
  }

  hasEnded(id: string): boolean {
    return this.#ended.has(id)
  }

  current(record: SessionRecord): SessionRecord {
    if (this.#ended.has(record.id) || this.#settings.now() >= record.endsAt) throw sessionEnded()
    return this.#newest(record)
  }

  async renew(jar: CookieJar, record: SessionRecord, stale: Tokens): Promise<SessionRecord> {
    let renewed = this.current(record)
    if (areSame(renewed.tokens, stale)) {
      renewed = await this.#renewals.run(record.id, () => this.#refreshOrEnd(jar, renewed))
    }
    const newest = this.current(renewed)
    await this.#save(jar, newest)
    return newest
  }

  /** Stops its use, and resolves with its last tokens, even those of a renewal under way. */
  async close(record: SessionRecord): Promise<Tokens> {
    this.#ended.set(record.id, true)
    await this.#renewals.settled(record.id)
    return this.#newest(record).tokens
  }

  async discard(jar: CookieJar, record: SessionRecord): Promise<void> {
    this.#ended.set(record.id, true)
    this.#renewed.delete(record.id)
    await this.#storage.remove(jar, record)
  }

  async #isLoggedOut({ origin }: SessionRecord): Promise<boolean> {
    return origin !== undefined && this.#logouts.haveEnded(origin)
  }

  async #refreshOrEnd(jar: CookieJar, record: SessionRecord): Promise<SessionRecord> {
    try {
      const renewed = await this.#refresh(record)
      this.#renewed.set(record.id, renewed)
      return renewed
    } catch (error) {
      const isOver = hasCode(error, 'sign_in_required') && !this.#ended.has(record.id)
      if (isOver) await this.discard(jar, record)
      throw error
    }
  }

  /** Another process that shares the store may renew first, or at the same moment. */
  async #refresh(record: SessionRecord): Promise<SessionRecord> {
    const before = await this.#storage.reread(record)
    if (!before) throw sessionEnded()
    if (before.version > record.version) return before
    try {
      const tokens = await this.#provider.refresh(record.tokens)
      return { ...record, tokens, version: record.version + 1 }
    } catch (error) {
      const after = await this.#storage.reread(record)
      if (after && after.version > record.version) return after
      throw error
    }
  }

  async #save(jar: CookieJar, record: SessionRecord): Promise<void> {
    try {
      await this.#storage.update(jar, record)
    } catch (error) {
      if (hasCode(error, 'session_too_large')) await this.discard(jar, record)
      throw error
    }
  }

  #newest(record: SessionRecord): SessionRecord {
    const renewed = this.#renewed.get(record.id)
    return renewed && renewed.version > record.version ? renewed : record
  }
}

function sessionEnded(): AuthError {
  return new AuthError('sign_in_required', 'The session has ended. Sign in again.')
}
