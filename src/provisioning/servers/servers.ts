import { changedKeys } from '../../audit/differences.ts'
import { serverParty } from '../../audit/event.ts'
import { deleteKeys, disownSignatures, retireKeys } from '../../keys/stored-keys.ts'
import { forgetConsents } from '../../policy/consents.ts'
import type { Policy, Rule } from '../../registry/policies.ts'
import { expireRegistrationsAt } from '../../registry/self-registrations.ts'
import { type StoredServer, usualId } from '../../registry/server-settings.ts'
import { deleteServer, putServer, readServer, readServers } from '../../registry/servers.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import type { PolicyDefinition, RuleDefinition } from '../definitions/policy.ts'
import type { ServerDefinition } from '../definitions/server.ts'
import { requireHook } from '../documents/documents.ts'
import { requireGroups } from '../groups/groups.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { requireUsers } from '../users/references.ts'
import { partIdsOf, partTimesAfter, recordServerChanges } from './events.ts'

export async function saveServer(edit: Edit, definition: ServerDefinition): Promise<void> {
  const { hook, ...own } = definition
  const { id } = own
  const policies: Policy[] = []
  for (const policy of own.policies) policies.push(await toPolicy(edit, definition, policy))
  await storeServer(edit, {
    ...own,
    scopes: own.scopes.map((scope) => ({ ...scope, id: scope.id ?? usualId.scope(id, scope) })),
    claims: own.claims.map((claim) => ({ ...claim, id: claim.id ?? usualId.claim(id, claim) })),
    policies,
  })
}

/** Writes a server that has been checked, with its events and all that follows from the change. */
export async function storeServer(
  edit: Edit,
  draft: Omit<StoredServer, 'partTimes'>,
): Promise<void> {
  const known = await readServer(edit.tx, draft.id)
  const server = { ...draft, partTimes: known?.partTimes ?? [] }
  if (known && changedKeys(known, server).length === 0) return
  requireDistinctIds(server)

  const saved = { ...server, partTimes: partTimesAfter(known, server, edit.now) }
  await putServer(edit.tx, saved, edit.manager, edit.now)
  recordServerChanges(edit, known, saved)
  if (known) await dropOutdated(edit, known, saved)
}

export async function removeServer(edit: Edit, id: string): Promise<void> {
  await deleteServer(edit.tx, id)
  await deleteKeys(edit.tx, id)
  await revokeGrants(edit, { server_id: id }, 'its server was removed')
  await forgetConsents(edit.tx, { server_id: id })
  await expireRegistrationsAt(edit.tx, id)
  edit.record({ type: 'oauth2.as.deleted', targets: [serverParty({ id })] })

  // A later server with this id must not inherit the trust.
  for (const other of await readServers(edit.tx)) {
    const trustedServers = other.trustedServers.filter((trusted) => trusted !== id)
    if (trustedServers.length === other.trustedServers.length) continue
    await storeServer(edit, { ...other, trustedServers })
  }
}

function requireDistinctIds(server: StoredServer): void {
  const seen = new Set<string>()
  for (const id of partIdsOf(server)) {
    if (seen.has(id)) throw new ProvisioningError(`The id ${quote(id)} is used twice.`, 'id')
    seen.add(id)
  }
}

async function dropOutdated(edit: Edit, known: StoredServer, saved: StoredServer) {
  const { id } = saved
  const hasNewAlgorithm = known.signingAlgorithm !== saved.signingAlgorithm
  const isDeactivated = known.status === 'active' && saved.status === 'inactive'
  if (hasNewAlgorithm) await retireKeys(edit.tx, id, edit.now)
  // Tokens without a user have no grant to revoke. They end with the keys that signed them.
  if (isDeactivated) await disownSignatures(edit.tx, id, edit.now)
  if (hasNewAlgorithm || isDeactivated) {
    edit.record({ type: 'app.oauth2.as.key.rollover', targets: [serverParty(saved)] })
  }
  // At activation too, for a grant that was made while the deactivation reached the nodes.
  if (known.status !== saved.status) {
    await revokeGrants(edit, { server_id: id }, 'its server was deactivated')
  }
  for (const { name } of known.scopes) {
    const isGone = !saved.scopes.some((scope) => scope.name === name)
    if (isGone) await forgetConsents(edit.tx, { server_id: id, scope: name })
  }
}

async function toPolicy(edit: Edit, server: ServerDefinition, policy: PolicyDefinition) {
  const rules: Rule[] = []
  for (const rule of policy.rules) {
    const id = rule.id ?? usualId.rule(server.id, policy, rule)
    rules.push(await toRule(edit, id, { ...rule, hook: rule.hook ?? server.hook }))
  }
  return { ...policy, id: policy.id ?? usualId.policy(server.id, policy), rules }
}

async function toRule(edit: Edit, id: string, rule: RuleDefinition): Promise<Rule> {
  const users = async (logins: string[]) => {
    const found = await requireUsers(edit, logins)
    return found.map((user) => ({ id: user.id, name: user.login }))
  }
  return {
    ...rule,
    id,
    users: rule.users && (await users(rule.users)),
    excludeUsers: rule.excludeUsers && (await users(rule.excludeUsers)),
    groups: rule.groups && (await requireGroups(edit, rule.groups)),
    excludeGroups: rule.excludeGroups && (await requireGroups(edit, rule.excludeGroups)),
    refreshTokenLifetime: rule.refreshTokenLifetime ?? null,
    hook: rule.hook === undefined ? undefined : await requireHook(edit, rule.hook),
  }
}
