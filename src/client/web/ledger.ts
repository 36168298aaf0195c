import { LRUCache } from 'lru-cache'
import type { SessionStore, WebSettings } from './options.ts'
import { appIdentity, Sealer } from './sealer.ts'
import { askStore, storeKeyOf } from './store.ts'

const ENTRIES_IN_MEMORY = 100_000

/** Something that happened at the provider. */
export interface Entry {
  id: string
  /** In seconds, by the provider's clock. */
  at: number
}

/** Keeps an entry for as long as a session that began before it can last. */
export interface Ledger {
  get(name: string): Promise<Entry | undefined>
  set(name: string, entry: Entry): Promise<void>
  /** Entries up to this time may have been dropped for want of room. */
  readonly forgottenUpTo: number
}

export function createLedger(kind: string, settings: WebSettings): Ledger {
  return settings.store ? inStore(kind, settings.store, settings) : ledgerInMemory()
}

export function ledgerInMemory(capacity = ENTRIES_IN_MEMORY): Ledger {
  const entries = new LRUCache<string, Entry>({
    maxSize: capacity,
    sizeCalculation: () => 1,
    dispose({ at }, _name, reason) {
      if (reason === 'evict') ledger.forgottenUpTo = Math.max(ledger.forgottenUpTo, at)
    },
  })
  const ledger = {
    // Reading leaves the order alone, so that the oldest entry is always the one to go.
    get: async (name: string) => entries.peek(name),
    set: async (name: string, entry: Entry) => void entries.set(name, entry),
    forgottenUpTo: Number.NEGATIVE_INFINITY,
  }
  return ledger
}

function inStore(kind: string, store: SessionStore, settings: WebSettings): Ledger {
  const sealer = new Sealer<Entry & { endsAt: number }>(kind, settings)
  const keyFor = (name: string) => storeKeyOf(`${appIdentity(settings)} ${kind} ${name}`)
  const ttl = settings.sessionLifetime * 1000
  return {
    get: async (name) => sealer.open(await askStore(() => store.get(keyFor(name)))),
    async set(name, entry) {
      const sealed = await sealer.seal({ ...entry, endsAt: settings.now() + ttl })
      await askStore(() => store.set(keyFor(name), sealed, ttl))
    },
    forgottenUpTo: Number.NEGATIVE_INFINITY,
  }
}
