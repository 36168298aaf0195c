import { systemAuthor } from '../../audit/audit-log.ts'
import { serverParty } from '../../audit/event.ts'
import { oauthEvent } from '../../audit/event-types.ts'
import type { KeyRing } from '../../keys/key-ring.ts'
import { type KeyHolder, readKeyHolders, readSchedule } from '../../keys/schedule.ts'
import {
  deleteKey,
  deleteKeys,
  readKeys,
  rotateKeys,
  type StoredKey,
} from '../../keys/stored-keys.ts'
import type { Random } from '../../secrets/random.ts'
import type { Queries } from '../../store/tables.ts'
import { type Clock, isoTime } from '../../time/clock.ts'
import { type Edit, type Provisioning, ProvisioningError } from '../provisioning.ts'

type Server = Pick<KeyHolder, 'id' | 'name' | 'isOrg'>

interface Dependencies {
  queries: Queries
  keys: KeyRing
  provisioning: Provisioning
  clock: Clock
  random: Random
}

export async function rotateServerKeys(edit: Edit, server: Server): Promise<void> {
  await rotateKeys(edit.tx, server.id, edit.now)
  edit.record({ type: oauthEvent(server, 'key.rollover'), targets: [serverParty(server)] })
}

/** Refuses while a verifier that caches as it was told may not have the next key. */
export async function requireSafeRotation({ tx, now }: Edit, server: KeyHolder): Promise<void> {
  const safeAt = (await readSchedule(tx, server))?.safeAt ?? 0
  if (safeAt <= now) return
  const when = safeAt === Infinity ? 'later' : `after ${isoTime(safeAt)}`
  throw new ProvisioningError(
    `Verifiers may not have the next key of ${server.id} yet. Rotate ${when}, or force it.`,
  )
}

export async function dropKey(edit: Edit, server: Server, key: StoredKey): Promise<void> {
  await deleteKey(edit.tx, key, edit.now)
  recordDrop(edit, server, [key])
}

export async function dropAllKeys(edit: Edit, server: Server): Promise<void> {
  const keys = await readKeys(edit.tx, server.id)
  await deleteKeys(edit.tx, server.id)
  if (keys.length > 0) recordDrop(edit, server, keys)
}

/** Every node runs this. Each looks again under the lock of a change, so only the first rotates. */
export async function rotateDueKeys(deps: Dependencies): Promise<void> {
  const { queries, keys, provisioning, clock, random } = deps
  for (const server of await readKeyHolders(queries)) {
    if (server.status !== 'active' || !(await readSchedule(queries, server))) continue
    // Makes the next key, if no verifier has asked for it.
    await keys.publishedKeys(server)
    if (!(await isDue(queries, server, clock.now()))) continue

    await provisioning.edit(systemAuthor(random), 'api', async (edit) => {
      if (await isDue(edit.tx, server, edit.now)) await rotateServerKeys(edit, server)
    })
  }
}

async function isDue(queries: Queries, server: KeyHolder, now: number): Promise<boolean> {
  const schedule = await readSchedule(queries, server)
  return schedule !== undefined && now >= Math.max(schedule.dueAt, schedule.safeAt)
}

function recordDrop(edit: Edit, server: Server, keys: StoredKey[]): void {
  edit.record({
    type: oauthEvent(server, 'key.drop'),
    targets: [serverParty(server)],
    facts: { kids: keys.map((key) => key.kid) },
  })
}
