import type { Queries } from '../store/tables.ts'
import { DAY } from '../time/clock.ts'
import type { ClientSettings } from './clients.ts'
import type { SelfRegistrationSettings } from './server-settings.ts'

/** How long a client has to get its first token. */
const FIRST_USE_WITHIN = DAY

interface Host {
  id: string
  selfRegistration?: SelfRegistrationSettings
}

/** The operator's clients are known at every server, and the others only where they were let in. */
export function isKnownAt(server: Host, { selfRegistered }: ClientSettings): boolean {
  if (!selfRegistered) return true
  if (selfRegistered.by === 'document') return server.selfRegistration?.metadataDocuments === true
  return selfRegistered.serverId === server.id && server.selfRegistration !== undefined
}

export async function insertRegistration(
  tx: Queries,
  registration: { clientId: string; serverId: string; tokenHash?: string },
  now: number,
): Promise<void> {
  await tx
    .insertInto('self_registrations')
    .values({
      client_id: registration.clientId,
      server_id: registration.serverId,
      token_hash: registration.tokenHash,
      created_at: now,
      expires_at: now + FIRST_USE_WITHIN,
    })
    .execute()
}

export async function deleteRegistration(tx: Queries, clientId: string): Promise<void> {
  await tx.deleteFrom('self_registrations').where('client_id', '=', clientId).execute()
}

/** Whether the client's registration access token has this hash. */
export async function holdsRegistration(queries: Queries, clientId: string, tokenHash: string) {
  const row = await queries
    .selectFrom('self_registrations')
    .select('client_id')
    .where((row) => row.and({ client_id: clientId, token_hash: tokenHash }))
    .executeTakeFirst()
  return row !== undefined
}

/** Each token that a client gets puts its expiry off. */
export async function noteUse(queries: Queries, server: Host, clientId: string, now: number) {
  const expiresAt = now + (server.selfRegistration?.unusedLifetime ?? 0)
  await queries
    .updateTable('self_registrations')
    .set({ used_at: now, expires_at: expiresAt })
    .where('client_id', '=', clientId)
    .execute()
}

export async function countRegistrations(queries: Queries, serverId: string): Promise<number> {
  const { count } = await queries
    .selectFrom('self_registrations')
    .select((row) => row.fn.countAll().as('count'))
    .where('server_id', '=', serverId)
    .executeTakeFirstOrThrow()
  return Number(count)
}

export async function oldestNeverUsed(queries: Queries, serverId: string, before: number) {
  const row = await removable(queries)
    .where('server_id', '=', serverId)
    .where('used_at', 'is', null)
    .where('self_registrations.created_at', '<=', before)
    .orderBy('self_registrations.created_at')
    .limit(1)
    .executeTakeFirst()
  return row?.client_id
}

export async function expiredClientIds(queries: Queries, now: number, limit: number) {
  const rows = await removable(queries).where('expires_at', '<=', now).limit(limit).execute()
  return rows.map((row) => row.client_id)
}

/** Leaves the clients of a server's registration endpoint to the next sweep. */
export async function expireRegistrationsAt(tx: Queries, serverId: string): Promise<void> {
  await tx
    .updateTable('self_registrations')
    .set({ expires_at: 0 })
    .where('server_id', '=', serverId)
    .where('token_hash', 'is not', null)
    .execute()
}

/** A client that an administrator has switched off stays, or its document would bring it back. */
function removable(queries: Queries) {
  return queries
    .selectFrom('self_registrations')
    .innerJoin('clients', 'clients.id', 'client_id')
    .select('client_id')
    .where('status', '=', 'active')
}
