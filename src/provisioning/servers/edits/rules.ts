import { EVERYONE, findGroupById } from '../../../directory/groups.ts'
import { findUser } from '../../../directory/users.ts'
import type { Policy, Reference, Rule, Status } from '../../../registry/policies.ts'
import type { StoredServer } from '../../../registry/server-settings.ts'
import { randomId } from '../../../secrets/ids.ts'
import { quote } from '../../../text/quote.ts'
import { checked } from '../../definitions/check.ts'
import { type RuleConfig, type RuleDefinition, ruleDefinition } from '../../definitions/policy.ts'
import { type Edit, ProvisioningError } from '../../provisioning.ts'
import { changeServer, requireFreeName, withoutPart, withPart } from './change.ts'

/** Where the config file has names of users, groups and the hook, these have their ids. */
export type RuleFields = Omit<RuleConfig, 'id'> & { priority?: number }

/** It may stand for the id of the group Everyone, and is then kept as the reference's name. */
export const EVERYONE_ALIAS = 'EVERYONE'

export interface RulePlace {
  server: StoredServer
  policy: Policy
}

const FINDERS = {
  async user({ tx }: Edit, id: string) {
    const user = await findUser(tx, id)
    return user && { id, name: user.login }
  },
  async group({ tx }: Edit, id: string) {
    return id === EVERYONE_ALIAS ? { id: EVERYONE.id, name: id } : findGroupById(tx, id)
  },
  hook: ({ tx, hooks }: Edit, id: string) => hooks.read(tx, id),
}

/** Adds a rule, or replaces `known`. Returns its id. */
export async function saveRule(
  edit: Edit,
  place: RulePlace,
  { priority, ...fields }: RuleFields,
  known?: Rule,
): Promise<string> {
  const id = known?.id ?? randomId('rule', edit.random)
  await changeRules(edit, place, async (rules) => {
    const definition = checked(ruleDefinition, fields)
    requireFreeName(rules, { id, name: definition.name })
    const references = await referencesOf(edit, definition)
    const refreshTokenLifetime = definition.refreshTokenLifetime ?? null
    return withPart(rules, { ...definition, ...references, id, refreshTokenLifetime }, priority)
  })
  return id
}

export function setRuleStatus(edit: Edit, place: RulePlace, rule: Rule, status: Status) {
  return changeRules(edit, place, async (rules) => withPart(rules, { ...rule, status }))
}

export function moveRule(edit: Edit, place: RulePlace, rule: Rule, priority: number) {
  return changeRules(edit, place, async (rules) => withPart(rules, rule, priority))
}

export function deleteRule(edit: Edit, place: RulePlace, rule: Rule): Promise<void> {
  return changeRules(edit, place, async (rules) => withoutPart(rules, rule))
}

function changeRules(
  edit: Edit,
  { server, policy }: RulePlace,
  change: (rules: Rule[]) => Promise<Rule[]>,
): Promise<void> {
  return changeServer(edit, server, async () => ({
    policies: withPart(server.policies, { ...policy, rules: await change(policy.rules) }),
  }))
}

async function referencesOf(edit: Edit, rule: RuleDefinition) {
  type Key = 'users' | 'groups' | 'excludeUsers' | 'excludeGroups' | 'hook'
  const one = async (kind: keyof typeof FINDERS, key: Key, id: string): Promise<Reference> => {
    const found = await FINDERS[kind](edit, id)
    if (!found) throw new ProvisioningError(`There is no ${kind} with the id ${quote(id)}.`, key)
    return { id: found.id, name: found.name }
  }
  const all = async (kind: 'user' | 'group', key: Exclude<Key, 'hook'>) => {
    const references: Reference[] = []
    for (const id of new Set(rule[key])) references.push(await one(kind, key, id))
    return rule[key] && references
  }
  return {
    users: await all('user', 'users'),
    excludeUsers: await all('user', 'excludeUsers'),
    groups: await all('group', 'groups'),
    excludeGroups: await all('group', 'excludeGroups'),
    hook: rule.hook === undefined ? undefined : await one('hook', 'hook', rule.hook),
  }
}
