import { type Selectable, sql } from 'kysely'
import type { Change } from '../audit/audit-log.ts'
import { findUser, type User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { prepared, preparedInsert } from '../store/prepared.ts'
import type { Queries, Tables } from '../store/tables.ts'
import type { NamedClaims } from './claims/named-claims.ts'

/** What one user let one client do, once. A code and all tokens that follow belong to it. */
export interface NewGrant {
  serverId: string
  clientId: string
  userId: string
  sessionId: string | null
  grantType: string
  scopes: string[]
  /** What its tokens may be for (RFC 8707). Left out: the server's audience. */
  resources?: string[]
  namedClaims?: NamedClaims
  amr: string[]
  signedInAt: number
  /** The level that was reached, of those that the client asked for. */
  acr?: string
  /** The identity provider that vouched for the user. */
  providerId?: string
  /** The grant whose token was exchanged for this one. When that is revoked, so is this. */
  parentId?: string
  /** The hash of the device secret that it shares with other apps. */
  deviceHash?: string
}

export interface Grant extends NewGrant {
  id: string
  user: User
  /** The absolute end of its refresh tokens. */
  refreshEndsAt: number | null
  /** The DPoP key that its refresh tokens are bound to. */
  keyThumbprint?: string
  revokedBecause: string | null
}

/** The server that was called, and the client that called it. */
export interface Caller {
  server: AuthorizationServer
  client: Client
}

const insertRow = preparedInsert('grants')

const grantById = prepared((queries, { id }: { id: string }) =>
  queries.selectFrom('grants').selectAll().where('id', '=', id),
)

const postponeExpiry = prepared((tx, { id, time }: { id: string; time: number }) =>
  tx
    .updateTable('grants')
    .set({ expires_at: time })
    .where('id', '=', id)
    .where('expires_at', '<', time),
)

// Even where the update changes nothing, it locks the row.
const lockUnrevoked = prepared((tx, { id, time }: { id: string; time: number }) =>
  tx
    .updateTable('grants')
    .set({ expires_at: sql`case when expires_at < ${time} then ${time} else expires_at end` })
    .where('id', '=', id)
    .where('revoked_at', 'is', null),
)

export async function insertGrant(change: Change, id: string, grant: NewGrant, expiresAt: number) {
  await insertRow(change.tx, {
    id,
    server_id: grant.serverId,
    client_id: grant.clientId,
    user_id: grant.userId,
    session_id: grant.sessionId,
    grant_type: grant.grantType,
    scopes: JSON.stringify(grant.scopes),
    resources: grant.resources && JSON.stringify(grant.resources),
    named_claims: grant.namedClaims && JSON.stringify(grant.namedClaims),
    amr: JSON.stringify(grant.amr),
    signed_in_at: grant.signedInAt,
    acr: grant.acr,
    provider_id: grant.providerId,
    parent_id: grant.parentId,
    device_hash: grant.deviceHash,
    created_at: change.now,
    expires_at: expiresAt,
  })
}

export async function findGrant(queries: Queries, id: string): Promise<Grant | undefined> {
  const row = await grantById.first(queries, { id })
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
export function requireIssuedTo(
  { server, client }: Caller,
  grant: Pick<Grant, 'serverId' | 'clientId'>,
  what: string,
): void {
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
  await postponeExpiry.run(tx, { id, time })
}

/** Holds off the grant's revocation until `tx` ends. False if it has been revoked. */
export async function holdGrant(tx: Queries, id: string, keptUntil = 0): Promise<boolean> {
  return (await lockUnrevoked.run(tx, { id, time: keptUntil })) === 1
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
    resources: row.resources ? JSON.parse(row.resources) : undefined,
    namedClaims: row.named_claims ? JSON.parse(row.named_claims) : undefined,
    amr: JSON.parse(row.amr),
    signedInAt: row.signed_in_at,
    acr: row.acr ?? undefined,
    providerId: row.provider_id ?? undefined,
    parentId: row.parent_id ?? undefined,
    deviceHash: row.device_hash ?? undefined,
    keyThumbprint: row.key_thumbprint ?? undefined,
    refreshEndsAt: row.refresh_ends_at,
    revokedBecause: row.revoked_because,
  }
}
