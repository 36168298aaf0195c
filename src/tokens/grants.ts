import type { Selectable } from 'kysely'
import type { Change } from '../audit/audit-log.ts'
import { clientParty, oauthEvent, serverParty, userParty } from '../audit/event.ts'
import { findUser, type User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import type { Queries, Tables } from '../store/tables.ts'
import { announceEnded } from './revocation-feed.ts'

/** What one user let one client do, once. A code and all tokens that follow belong to it. */
export interface NewGrant {
  serverId: string
  clientId: string
  userId: string
  sessionId: string | null
  grantType: string
  scopes: string[]
  amr: string[]
  signedInAt: number
}

export interface Grant extends NewGrant {
  id: string
  user: User
  /** The absolute end of its refresh tokens. */
  refreshEndsAt: number | null
  revokedBecause: string | null
}

/** The server that was called, and the client that called it. */
export interface Caller {
  server: AuthorizationServer
  client: Client
}

export async function insertGrant(change: Change, id: string, grant: NewGrant, expiresAt: number) {
  await change.tx
    .insertInto('grants')
    .values({
      id,
      server_id: grant.serverId,
      client_id: grant.clientId,
      user_id: grant.userId,
      session_id: grant.sessionId,
      grant_type: grant.grantType,
      scopes: JSON.stringify(grant.scopes),
      amr: JSON.stringify(grant.amr),
      signed_in_at: grant.signedInAt,
      created_at: change.now,
      expires_at: expiresAt,
    })
    .execute()
}

export async function findGrant(queries: Queries, id: string): Promise<Grant | undefined> {
  const row = await queries.selectFrom('grants').selectAll().where('id', '=', id).executeTakeFirst()
  const user = row && (await findUser(queries, row.user_id))
  return row && user && toGrant(row, user)
}

/** Why the grant's tokens no longer count, if they don't. */
export function whyEnded({ revokedBecause, user }: Grant): string | undefined {
  if (revokedBecause !== null) return `It was revoked: ${revokedBecause}.`
  if (user.status !== 'ACTIVE') return `Its user is ${user.status.toLowerCase()}.`
  return undefined
}

/** RFC 6749 §4.1.3 and §6: a code or refresh token is good only where, and for whom, it was issued. */
export function requireIssuedTo({ server, client }: Caller, grant: Grant, what: string): void {
  if (grant.clientId !== client.id) {
    throw new Refusal('invalid_grant', 'The grant was issued to another client.', {
      cause: `The ${what} was issued to the client ${grant.clientId}, not to ${client.id}.`,
      fix: 'Use the same client for the whole flow.',
    })
  }
  if (grant.serverId !== server.id) {
    const { code } = server.profile.errors.otherServer
    throw new Refusal(code, 'The grant was issued for another authorization server.', {
      cause: `The ${what} was issued by the server ${grant.serverId}, not by ${server.id}.`,
      fix: 'Use the endpoints of one issuer for the whole flow.',
    })
  }
}

/** Keeps the grant's row for as long as a token may ask about it. */
export async function keepGrantUntil(tx: Queries, id: string, time: number): Promise<void> {
  await tx
    .updateTable('grants')
    .set({ expires_at: time })
    .where('id', '=', id)
    .where('expires_at', '<', time)
    .execute()
}

type GrantFilter =
  { id: string } | { user_id: string } | { client_id: string } | { server_id: string }

/** Ends the codes and tokens of every matching grant, and returns how many were live. */
export async function revokeGrants(change: Change, of: GrantFilter, because: string) {
  const ended = await change.tx
    .updateTable('grants')
    .set({ revoked_at: change.now, revoked_because: because })
    .where((row) => row.and(of))
    .where('revoked_at', 'is', null)
    .returning(['id', 'server_id as serverId'])
    .execute()
  announceEnded(change, ended)
  return ended.length
}

/** RFC 6749 §4.1.2 and RFC 9700 §4.14.2: a second use means that one of the two was a thief. */
export async function revokeForReuse(change: Change, caller: Caller, grant: Grant, what: string) {
  if ((await revokeGrants(change, { id: grant.id }, `its ${what} was used twice`)) === 0) return
  change.record({
    type: oauthEvent(caller.server, 'token.detect_reuse'),
    targets: [userParty(grant.user), serverParty(caller.server)],
    failure: 'invalid_grant',
    facts: { cause: `The ${what} was used twice, so its grant was revoked.`, grantId: grant.id },
  })
}

/** When a user takes a scope back, the tokens that hold it end. */
export async function revokeGrantsWithScopes(
  change: Change,
  { server, client, user }: Caller & { user: { id: string } },
  scopes: string[],
): Promise<void> {
  if (scopes.length === 0) return
  const rows = await change.tx
    .selectFrom('grants')
    .select(['id', 'scopes'])
    .where((row) => row.and({ user_id: user.id, client_id: client.id, server_id: server.id }))
    .where('revoked_at', 'is', null)
    .execute()

  const because = 'the user withdrew their consent'
  for (const row of rows) {
    const held: string[] = JSON.parse(row.scopes)
    if (!held.some((scope) => scopes.includes(scope))) continue
    await revokeGrants(change, { id: row.id }, because)
    change.record({
      type: oauthEvent(server, 'token.revoke'),
      targets: [clientParty(client), serverParty(server)],
      facts: { grantId: row.id, because },
    })
  }
}

function toGrant(row: Selectable<Tables['grants']>, user: User): Grant {
  return {
    id: row.id,
    serverId: row.server_id,
    clientId: row.client_id,
    userId: row.user_id,
    user,
    sessionId: row.session_id,
    grantType: row.grant_type,
    scopes: JSON.parse(row.scopes),
    amr: JSON.parse(row.amr),
    signedInAt: row.signed_in_at,
    refreshEndsAt: row.refresh_ends_at,
    revokedBecause: row.revoked_because,
  }
}
