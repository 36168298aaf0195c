import type { Change } from '../audit/audit-log.ts'
import { clientParty, serverParty, userParty } from '../audit/event.ts'
import { oauthEvent } from '../audit/event-types.ts'
import type { Queries } from '../store/tables.ts'
import { deleteDeviceSecrets, deviceSecretsOf, type Holder } from './device-secrets.ts'
import type { Caller, Grant } from './grants.ts'
import { announceEnded } from './revocation-feed.ts'

const PARENTS_PER_STATEMENT = 500

type GrantFilter = { id: string } | { device_hash: string } | Holder

/**
 * Ends the codes and tokens of every matching grant, and of those that were exchanged for them.
 * Returns how many matched and were live.
 */
export async function revokeGrants(change: Change, of: GrantFilter, because: string) {
  // First, so that an exchange which holds a secret has committed its grant by the next statement.
  if ('device_hash' in of) await deleteDeviceSecrets(change.tx, { hash: of.device_hash })

  const ended = await revoking(change, because)
    .where((row) => row.and(of))
    .execute()
  announceEnded(change, ended)
  // After the grants, since a code's redemption that held one may have committed a new secret.
  if (!('id' in of || 'device_hash' in of)) await deleteDeviceSecrets(change.tx, of)

  const parents = ended.map(({ id }) => id)
  while (parents.length > 0) {
    const children = await revoking(change, 'the token that it was exchanged for was revoked')
      .where('parent_id', 'in', parents.splice(0, PARENTS_PER_STATEMENT))
      .execute()
    announceEnded(change, children)
    for (const { id } of children) parents.push(id)
  }
  return ended.length
}

/** How many users would lose tokens with a provider. */
export async function countGrantHoldersOf(queries: Queries, providerId: string, now: number) {
  const { holders } = await queries
    .selectFrom('grants')
    .select(({ fn }) => fn.count('user_id').distinct().as('holders'))
    .where('provider_id', '=', providerId)
    .where('revoked_at', 'is', null)
    .where('expires_at', '>', now)
    .executeTakeFirstOrThrow()
  return Number(holders)
}

function revoking({ tx, now }: Change, because: string) {
  return tx
    .updateTable('grants')
    .set({ revoked_at: now, revoked_because: because })
    .where('revoked_at', 'is', null)
    .returning(['id', 'server_id as serverId'])
}

/** RFC 6749 §4.1.2 and RFC 9700 §4.14.2: a second use means that one of the two was a thief. */
export async function revokeForReuse(change: Change, caller: Caller, grant: Grant, what: string) {
  const because = `its ${what} was used twice`
  // Read again: the use that won the race may have added a device secret, which the thief may hold.
  const stored = await change.tx
    .selectFrom('grants')
    .select('device_hash')
    .where('id', '=', grant.id)
    .executeTakeFirst()
  const of = stored?.device_hash ? { device_hash: stored.device_hash } : { id: grant.id }
  if ((await revokeGrants(change, of, because)) === 0) return
  change.record({
    type: oauthEvent(caller.server, 'token.detect_reuse'),
    targets: [userParty(grant.user), serverParty(caller.server)],
    failure: 'invalid_grant',
    facts: { cause: `The ${what} was used twice, so its grant was revoked.`, grantId: grant.id },
  })
}

interface ScopeParties {
  server: { id: string; isOrg: boolean; name?: string }
  client: { id: string; name?: string }
  user: { id: string }
}

/** When a consent to a scope is taken back, the tokens that hold it end. */
export async function revokeGrantsWithScopes(
  change: Change,
  { server, client, user }: ScopeParties,
  scopes: string[],
  because = 'the user withdrew their consent',
): Promise<void> {
  if (scopes.length === 0) return
  const parties = { user_id: user.id, client_id: client.id, server_id: server.id }
  const rows = await change.tx
    .selectFrom('grants')
    .select(['id', 'scopes', 'device_hash'])
    .where((row) => row.and(parties))
    .where('revoked_at', 'is', null)
    .execute()

  for (const row of rows) {
    const held: string[] = JSON.parse(row.scopes)
    if (!held.some((scope) => scopes.includes(scope))) continue
    const device = scopes.includes('device_sso') ? row.device_hash : null
    await revokeGrants(change, device ? { device_hash: device } : { id: row.id }, because)
    change.record({
      type: oauthEvent(server, 'token.revoke'),
      targets: [clientParty(client), serverParty(server)],
      facts: { grantId: row.id, because },
    })
  }
  if (!scopes.includes('device_sso')) return
  for (const { hash } of await deviceSecretsOf(change.tx, parties)) {
    await revokeGrants(change, { device_hash: hash }, because)
  }
}
