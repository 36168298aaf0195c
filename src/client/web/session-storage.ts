import { maxHeaderSize } from 'node:http'
import { AuthError } from '../errors.ts'
import type { SignIn } from '../tokens.ts'
import { ATTEMPT_BYTES } from './attempts.ts'
import type { CookieJar } from './cookie-jar.ts'
import type { Origin } from './logouts.ts'
import type { SessionStore, WebSettings } from './options.ts'
import { Sealer } from './sealer.ts'
import { askStore, storeKeyOf } from './store.ts'

export interface SessionRecord extends SignIn {
  id: string
  /** Counts renewals, so that the newer of two copies is known. */
  version: number
  endsAt: number
  /** Absent if there was no ID token. */
  origin?: Origin | undefined
}

export interface SessionStorage {
  read(jar: CookieJar): Promise<SessionRecord | undefined>
  /** The record as other processes may have left it. Undefined if one of them has ended it. */
  reread(record: SessionRecord): Promise<SessionRecord | undefined>
  create(jar: CookieJar, record: SessionRecord): Promise<void>
  update(jar: CookieJar, record: SessionRecord): Promise<void>
  remove(jar: CookieJar, record: SessionRecord): Promise<void>
}

const COOKIE = 'session'
/** Left for the request line and the headers that are not cookies. */
const OTHER_HEADER_BYTES = 2048
/** A raised limit in this process says nothing of the proxies before it. */
const HEADER_BYTES = Math.min(maxHeaderSize, 16_384)

export function createSessionStorage(settings: WebSettings): SessionStorage {
  const sealer = new Sealer<SessionRecord>('session', settings)
  const { store, now } = settings
  return store ? inStore(store, sealer, now) : inCookies(sealer, now)
}

function inCookies(sealer: Sealer<SessionRecord>, now: () => number): SessionStorage {
  async function write(jar: CookieJar, record: SessionRecord): Promise<void> {
    const sealed = await sealer.seal(record)
    // Past the limit Node answers 431 to every request, even the one that would sign out.
    const room = HEADER_BYTES - OTHER_HEADER_BYTES - ATTEMPT_BYTES - jar.foreignBytes
    if (sealed.length > room) {
      throw new AuthError(
        'session_too_large',
        `The session needs ${sealed.length} bytes of cookies and there is room for ` +
          `${Math.max(room, 0)}. Keep sessions on the server, with the store option.`,
      )
    }
    jar.setChunked(COOKIE, sealed, (record.endsAt - now()) / 1000)
  }

  return {
    read: (jar) => sealer.open(jar.getChunked(COOKIE)),
    reread: async (record) => record,
    create: write,
    update: write,
    remove: async (jar) => jar.clearChunked(COOKIE),
  }
}

function inStore(
  store: SessionStore,
  sealer: Sealer<SessionRecord>,
  now: () => number,
): SessionStorage {
  async function find(id: string | undefined): Promise<SessionRecord | undefined> {
    if (!id) return undefined
    const record = await sealer.open(await askStore(() => store.get(storeKeyOf(id))))
    return record?.id === id ? record : undefined
  }

  async function put(record: SessionRecord): Promise<void> {
    const sealed = await sealer.seal(record)
    await askStore(() => store.set(storeKeyOf(record.id), sealed, Math.ceil(record.endsAt - now())))
  }

  return {
    read: (jar) => find(jar.getChunked(COOKIE)),
    reread: (record) => find(record.id),
    async create(jar, record) {
      await put(record)
      jar.setChunked(COOKIE, record.id, (record.endsAt - now()) / 1000)
    },
    async update(_jar, record) {
      const stored = await find(record.id)
      if (stored && stored.version < record.version) await put(record)
    },
    async remove(jar, record) {
      jar.clearChunked(COOKIE)
      await askStore(() => store.delete(storeKeyOf(record.id)))
    },
  }
}
