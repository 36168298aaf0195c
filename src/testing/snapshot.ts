import type { InsertObject, Selectable } from 'kysely'
import type { Edit } from '../provisioning/provisioning.ts'
import { removeServer } from '../provisioning/servers/servers.ts'
import { readSettings } from '../registry/installation.ts'
import { idsManagedBy, type OwnedTable } from '../registry/ownership.ts'
import { randomId } from '../secrets/ids.ts'
import type { ManagedBy, Queries, Tables } from '../store/tables.ts'

const DOCUMENTS = ['hooks', 'trusted_origins', 'trusted_issuers', 'identity_providers'] as const

/** What users, the API and the console can change, as it stood when the server started. */
export type Snapshot = Awaited<ReturnType<typeof takeSnapshot>>

export async function takeSnapshot(queries: Queries) {
  const documents = []
  for (const table of DOCUMENTS) {
    documents.push({ table, rows: await queries.selectFrom(table).selectAll().execute() })
  }
  return {
    documents,
    users: await queries.selectFrom('users').selectAll().execute(),
    groups: await queries.selectFrom('groups').selectAll().execute(),
    memberships: await queries.selectFrom('group_members').selectAll().execute(),
    factors: await queries.selectFrom('factors').selectAll().execute(),
    links: await queries.selectFrom('identity_links').selectAll().execute(),
    apiTokens: await queries.selectFrom('api_tokens').selectAll().execute(),
    clients: await queries.selectFrom('clients').selectAll().execute(),
    assignments: await queries.selectFrom('assignments').selectAll().execute(),
    registrations: await queries.selectFrom('self_registrations').selectAll().execute(),
    servers: await queries.selectFrom('authorization_servers').selectAll().execute(),
    certificates: await queries.selectFrom('provider_certificates').selectAll().execute(),
  }
}

/** The file's own objects stay. Apply it afterwards, since it may have changed since the start. */
export async function restoreSnapshot(edit: Edit, before: Snapshot): Promise<void> {
  const { tx } = edit
  // The demo has no file behind it, so its objects are as open to change as the API's.
  const { demo } = await readSettings(tx)
  const open: ManagedBy[] = demo ? ['api', 'config'] : ['api']

  const restore = async <Table extends OwnedTable>(
    table: Table,
    rows: (Row<Table> & { managed_by: ManagedBy })[],
  ) => {
    await tx
      .deleteFrom(table as OwnedTable)
      .where('managed_by', 'in', open)
      .execute()
    const wereOpen = rows.filter((row) => open.includes(row.managed_by))
    await putBack(tx, table, wereOpen)
  }

  const earlierServers = new Set(before.servers.map(({ id }) => id))
  for (const id of await idsManagedBy(tx, 'authorization_servers', 'api')) {
    if (!earlierServers.has(id)) await removeServer(edit, id)
  }
  await restore('authorization_servers', before.servers)
  await restore('users', before.users)
  await restore('groups', before.groups)
  // With its old epoch, a client's revoked tokens would be good again.
  const newEpoch = () => ({ epoch: randomId('clientEpoch', edit.random) })
  await restore(
    'clients',
    before.clients.map((row) => ({ ...row, ...newEpoch() })),
  )
  for (const { table, rows } of before.documents) await restore(table, rows)
  await restoreFileUsers(tx, before.users)
  // The API can describe a group that the file names.
  for (const { id, description, used_by_api } of before.groups) {
    await tx.updateTable('groups').set({ description, used_by_api }).where('id', '=', id).execute()
  }
  await restoreBelongings(tx, before)
}

/** The login stays: only the file changes one, and somebody else may have the old one by now. */
async function restoreFileUsers(tx: Queries, before: Snapshot['users']): Promise<void> {
  const earlier = new Map(before.map((user) => [user.id, user]))
  const users = tx.selectFrom('users').selectAll().where('managed_by', '=', 'config')
  for (const user of await users.execute()) {
    const row = earlier.get(user.id)
    const { login, login_key, short_login_key } = user
    const restored = row
      ? { ...row, login, login_key, short_login_key }
      : { password_hash: user.configured_password_hash }
    await tx.updateTable('users').set(restored).where('id', '=', user.id).execute()
  }
}

/** Without what belonged to an object that the file has dropped since. */
async function restoreBelongings(tx: Queries, before: Snapshot): Promise<void> {
  const idsIn = async (table: OwnedTable) =>
    new Set((await tx.selectFrom(table).select('id').execute()).map(({ id }) => id))
  const users = await idsIn('users')
  const groups = await idsIn('groups')
  const clients = await idsIn('clients')
  const ofUser = ({ user_id }: { user_id: string | null }) => user_id === null || users.has(user_id)
  const ofClient = ({ client_id }: { client_id: string }) => clients.has(client_id)
  const replace = async <Table extends keyof Tables>(table: Table, rows: Row<Table>[]) => {
    await tx.deleteFrom(table as keyof Tables).execute()
    await putBack(tx, table, rows)
  }

  const memberships = before.memberships.filter((row) => ofUser(row) && groups.has(row.group_id))
  await replace('group_members', memberships)
  await replace('factors', before.factors.filter(ofUser))
  await replace('identity_links', before.links.filter(ofUser))
  await replace('api_tokens', before.apiTokens.filter(ofUser))
  await replace('assignments', before.assignments.filter(ofClient))
  await replace('self_registrations', before.registrations.filter(ofClient))
  await replace('provider_certificates', before.certificates)
}

type Row<Table extends keyof Tables> = Selectable<Tables[Table]>

/** A row is left out if the file has taken its id or its name since. */
async function putBack<Table extends keyof Tables>(tx: Queries, table: Table, rows: Row<Table>[]) {
  for (const row of rows) {
    await tx
      .insertInto(table)
      .values(row as InsertObject<Tables, Table>)
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }
}
