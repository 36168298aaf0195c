import { readSettings } from '../registry/installation.ts'
import { MAX_TOKEN_LIFETIME } from '../registry/policies.ts'
import type { StoredServer } from '../registry/server-settings.ts'
import { ORG_SERVER, readServer, readServers } from '../registry/servers.ts'
import type { Queries } from '../store/tables.ts'
import { HOUR, MINUTE } from '../time/clock.ts'
import { activeSince, readKeys, type StoredKey } from './stored-keys.ts'

/** How long a verifier is told that it may keep a key set. */
export const KEY_SET_LIFETIME = HOUR
/** For clocks that differ, and nodes that learn of a change a moment late. */
const LEEWAY = 5 * MINUTE
/** How long a key stays published after it has stopped signing. */
export const RETIRED_PUBLISHED_FOR = MAX_TOKEN_LIFETIME + LEEWAY

type Settings = Pick<StoredServer, 'id' | 'name' | 'status' | 'signingAlgorithm' | 'keyRotation'>

export interface KeyHolder extends Settings {
  isOrg: boolean
}

/** Where a server stands between two rotations. */
interface Schedule {
  activeSince: number
  /** Never, with manual rotation. */
  dueAt: number
  /** From then on, every key set that a verifier may still keep has the next key. Never, without one. */
  safeAt: number
}

/** The org server, then the custom ones, whether active or not. */
export async function readKeyHolders(queries: Queries): Promise<KeyHolder[]> {
  const custom = (await readServers(queries)).map((server) => ({ ...server, isOrg: false }))
  return [await readOrgHolder(queries), ...custom]
}

export async function readKeyHolder(queries: Queries, id: string): Promise<KeyHolder | undefined> {
  if (id === ORG_SERVER.id) return readOrgHolder(queries)
  const server = await readServer(queries, id)
  return server && { ...server, isOrg: false }
}

async function readOrgHolder(queries: Queries): Promise<KeyHolder> {
  const { orgServer } = await readSettings(queries)
  return { ...ORG_SERVER, ...orgServer, status: 'active' }
}

/** Nothing for a server that has not needed a key yet. */
export async function readSchedule(
  queries: Queries,
  server: KeyHolder,
): Promise<Schedule | undefined> {
  const keys = await readKeys(queries, server.id)
  const inUse = keys.filter((key) => key.algorithm === server.signingAlgorithm)
  const active = inUse.find((key) => key.status === 'ACTIVE')
  const next = inUse.find((key) => key.status === 'NEXT')
  if (!active) return undefined
  const period = server.keyRotation === 'manual' ? Infinity : server.keyRotation
  return {
    activeSince: activeSince(active),
    dueAt: activeSince(active) + period,
    safeAt: next ? knownAt(next, active) : Infinity,
  }
}

export function publishedUntil({ retired_at }: StoredKey): number {
  return retired_at === null ? Infinity : retired_at + RETIRED_PUBLISHED_FOR
}

// A key that signed from the start has never been published without the next one.
function knownAt(next: StoredKey, active: StoredKey): number {
  return active.activated_at === null ? 0 : next.created_at + KEY_SET_LIFETIME + LEEWAY
}
