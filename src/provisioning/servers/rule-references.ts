import { changedKeys } from '../../audit/differences.ts'
import type { Reference, Rule } from '../../registry/policies.ts'
import { putServer, readServers } from '../../registry/servers.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'

// Rules point at users and groups by id, and hold their names for explanations.

const LISTS = ['users', 'groups', 'excludeUsers', 'excludeGroups'] as const

export interface RuleUse {
  server: Reference
  policy: Reference
  rule: Rule
  /** The rule shuts the user or group out. */
  excludes: boolean
}

export async function rulesUsing(queries: Queries, id: string): Promise<RuleUse[]> {
  const isIn = (list: Reference[] = []) => list.some((named) => named.id === id)
  const uses: RuleUse[] = []
  for (const server of await readServers(queries)) {
    for (const policy of server.policies) {
      for (const rule of policy.rules) {
        const excludes = isIn(rule.excludeUsers) || isIn(rule.excludeGroups)
        if (LISTS.some((list) => isIn(rule[list]))) uses.push({ server, policy, rule, excludes })
      }
    }
  }
  return uses
}

/** Each rule that names the user or group, in words. */
export async function rulesNaming({ tx }: Edit, id: string): Promise<string[]> {
  return (await rulesUsing(tx, id)).map(({ rule, server }) => placeOf(rule, server.id))
}

export function renameInRules(edit: Edit, renamed: Reference): Promise<void> {
  return reviseRules(edit, (rule) =>
    withLists(rule, (list) => list.map((named) => (named.id === renamed.id ? renamed : named))),
  )
}

/** Refuses to take away a rule's last user, since a rule that names nobody admits others. */
export function removeFromRules(edit: Edit, user: { id: string; login: string }): Promise<void> {
  return reviseRules(edit, (rule, serverId) => {
    const revised = withLists(rule, (list) => list.filter(({ id }) => id !== user.id))
    if (!rule.users?.length || revised.users || revised.groups) return revised
    throw new ProvisioningError(
      `${quote(user.login)} is the only one whom ${placeOf(rule, serverId)} is for. ` +
        'Change or delete that rule first.',
    )
  })
}

function withLists(rule: Rule, change: (list: Reference[]) => Reference[]): Rule {
  const revised = { ...rule }
  for (const name of LISTS) {
    const list = rule[name]
    if (!list?.length) continue
    const changed = change(list)
    revised[name] = changed.length > 0 ? changed : undefined
  }
  return revised
}

async function reviseRules(edit: Edit, revise: (rule: Rule, serverId: string) => Rule) {
  for (const server of await readServers(edit.tx)) {
    const policies = server.policies.map((policy) => {
      return { ...policy, rules: policy.rules.map((rule) => revise(rule, server.id)) }
    })
    const revised = { ...server, policies }
    if (changedKeys(server, revised).length === 0) continue
    await putServer(edit.tx, revised, edit.manager, edit.now)
  }
}

function placeOf(rule: Rule, serverId: string): string {
  return `the rule ${quote(rule.name)} of the server ${serverId}`
}
