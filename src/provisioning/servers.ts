import { changedKeys } from '../audit/differences.ts'
import { oauthEvent, serverParty } from '../audit/event.ts'
import { deleteKeys, retireKeys, rotateKeys } from '../keys/key-ring.ts'
import { forgetConsents } from '../policy/consents.ts'
import type { Policy, Rule } from '../registry/policies.ts'
import {
  type AuthorizationServer,
  deleteServer,
  putServer,
  readServer,
  type ServerSettings,
} from '../registry/servers.ts'
import { idFromNames } from '../secrets/ids.ts'
import { revokeGrants } from '../tokens/grant-revocation.ts'
import type { PolicyDefinition, RuleDefinition } from './definitions/policy.ts'
import type { ServerDefinition } from './definitions/server.ts'
import { requireHook } from './documents.ts'
import { requireGroups } from './groups.ts'
import type { Edit } from './provisioning.ts'
import { recordServerChanges } from './server-events.ts'
import { requireUsers } from './users.ts'

export async function saveServer(edit: Edit, definition: ServerDefinition): Promise<void> {
  const { id, name, audience, profile, signingAlgorithm, scopes, claims, trustedServers } =
    definition
  const policies: Policy[] = []
  for (const policy of definition.policies) policies.push(await toPolicy(edit, definition, policy))
  const settings = {
    name,
    audience,
    profile,
    signingAlgorithm,
    scopes,
    claims,
    policies,
    trustedServers,
  }

  const known = await readServer(edit.tx, id)
  if (known && changedKeys(known, settings).length === 0) return
  await putServer(edit.tx, { id, settings }, edit.manager, edit.now)
  recordServerChanges(edit, id, known, settings)
  if (known) await dropOutdated(edit, id, known, settings)
}

export async function removeServer(edit: Edit, id: string): Promise<void> {
  await deleteServer(edit.tx, id)
  await deleteKeys(edit.tx, id)
  await revokeGrants(edit, { server_id: id }, 'its server was removed')
  await forgetConsents(edit.tx, { server_id: id })
  edit.record({ type: 'oauth2.as.deleted', targets: [serverParty({ id })] })
}

export async function rotateServerKeys(edit: Edit, server: AuthorizationServer): Promise<void> {
  await rotateKeys(edit.tx, server.id, edit.now)
  edit.record({ type: oauthEvent(server, 'key.rollover'), targets: [serverParty(server)] })
}

async function dropOutdated(edit: Edit, id: string, known: ServerSettings, saved: ServerSettings) {
  if (known.signingAlgorithm !== saved.signingAlgorithm) {
    await retireKeys(edit.tx, id, edit.now)
    edit.record({ type: 'app.oauth2.as.key.rollover', targets: [serverParty({ id, ...saved })] })
  }
  for (const { name } of known.scopes) {
    const isGone = !saved.scopes.some((scope) => scope.name === name)
    if (isGone) await forgetConsents(edit.tx, { server_id: id, scope: name })
  }
}

async function toPolicy(edit: Edit, server: ServerDefinition, policy: PolicyDefinition) {
  const rules: Rule[] = []
  for (const rule of policy.rules) {
    const id = idFromNames('rule', server.id, policy.name, rule.name)
    rules.push(await toRule(edit, id, { ...rule, hook: rule.hook ?? server.hook }))
  }
  return { ...policy, id: idFromNames('policy', server.id, policy.name), rules }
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
