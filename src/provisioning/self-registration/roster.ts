import { systemAuthor } from '../../audit/audit-log.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Client, SelfRegistered } from '../../registry/clients.ts'
import {
  countRegistrations,
  expiredClientIds,
  insertRegistration,
  oldestNeverUsed,
} from '../../registry/self-registrations.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import type { Random } from '../../secrets/random.ts'
import type { Queries } from '../../store/tables.ts'
import { type Clock, HOUR, toSeconds } from '../../time/clock.ts'
import { addClient, type ClientChanges } from '../clients/changes.ts'
import { removeClient } from '../clients/clients.ts'
import type { Edit, Provisioning } from '../provisioning.ts'

/** A new client keeps its place this long, so that its user can finish signing in. */
const PLACE_KEPT_FOR = HOUR
const REMOVALS_PER_EDIT = 50

/** With `tokenHash` it came by the registration endpoint, and otherwise by a document. */
export async function addSelfRegistered(
  edit: Edit,
  server: AuthorizationServer,
  given: ClientChanges,
  tokenHash?: string,
): Promise<Client> {
  await makeRoom(edit, server)
  const serverId = server.id
  const selfRegistered: SelfRegistered = tokenHash
    ? { by: 'endpoint', serverId }
    : { by: 'document' }
  const client = await addClient(edit, given, { selfRegistered })
  await insertRegistration(edit.tx, { clientId: client.id, serverId, tokenHash }, edit.now)
  return client
}

/** Clients that never got a token give way, so that made-up ones can't keep the list full for long. */
async function makeRoom(edit: Edit, { id, selfRegistration }: AuthorizationServer): Promise<void> {
  const limit = selfRegistration?.maxClients ?? 0
  if ((await countRegistrations(edit.tx, id)) < limit) return
  const unused = await oldestNeverUsed(edit.tx, id, edit.now - PLACE_KEPT_FOR)
  if (unused !== undefined) return removeClient(edit, unused)
  throw new Refusal('temporarily_unavailable', 'This server takes no more clients at the moment.', {
    headers: { 'retry-after': String(toSeconds(PLACE_KEPT_FOR)) },
    cause: `The server ${id} has its ${limit} self-registered clients.`,
    fix: 'Raise `selfRegistration.maxClients`, or delete some of them.',
  })
}

interface Dependencies {
  queries: Queries
  provisioning: Provisioning
  clock: Clock
  random: Random
}

export async function removeUnusedClients(deps: Dependencies): Promise<void> {
  const { queries, provisioning, clock, random } = deps
  // An edit empties every node's caches, so none begins in vain.
  while ((await expiredClientIds(queries, clock.now(), 1)).length > 0) {
    await provisioning.edit(systemAuthor(random), 'api', async (edit) => {
      const ids = await expiredClientIds(edit.tx, edit.now, REMOVALS_PER_EDIT)
      for (const id of ids) await removeClient(edit, id)
    })
  }
}
