import { ALL_CLIENTS, policyBody } from '../../management/servers/policies.ts'
import { ruleBody, toRuleFields } from '../../management/servers/rule-object.ts'
import { toCondition } from '../../management/servers/shapes.ts'
import {
  type PolicyConfig,
  type RuleConfig,
  ruleDefinition,
} from '../../provisioning/definitions/policy.ts'
import { referenceById } from '../../provisioning/user-references.ts'
import { path } from '../management/api.ts'
import type { Groups } from './groups.ts'
import { subjectOf } from './leftovers.ts'
import { isActive, type OktaObject, type Org } from './org.ts'
import { Salvage } from './salvage.ts'

const HARMLESS = /^(description|conditions\.grantTypes\.include\.\d+)$/
const FIX = 'Write it anew in grantor.yaml. Until then, later rules or none match its requests.'

/** What has come along so far, and so can be named. */
export interface Moved {
  groups: Groups
  clientIds: Set<string>
  /** By id. */
  hookNames: Map<string, string>
}

/** A condition loses what did not come along. Left with nothing, it matches nothing. */
export async function readPolicies(org: Org, server: string, moved: Moved, scopes: string[]) {
  const policies: PolicyConfig[] = []
  for (const given of byPriority(await org.list(`${server}/policies`, {}))) {
    const rules: RuleConfig[] = []
    for (const rule of byPriority(await org.list(server + path`/policies/${given.id}/rules`, {}))) {
      await org.leftovers.attempt(subjectOf('Rule', rule), FIX, () =>
        rules.push(toRule(org, rule, moved, scopes)),
      )
    }
    await org.leftovers.attempt(subjectOf('Policy', given), FIX, () =>
      policies.push({ ...toPolicy(org, given, moved), rules }),
    )
  }
  return policies
}

function byPriority(objects: OktaObject[]): OktaObject[] {
  return objects.toSorted((left, right) => Number(left.priority) - Number(right.priority))
}

function toPolicy(org: Org, given: OktaObject, { clientIds }: Moved): Omit<PolicyConfig, 'rules'> {
  const salvage = new Salvage(HARMLESS)
  const { name, description, conditions } = salvage.fit(policyBody, given).output
  const clients = conditions.clients.include.filter((id) => id === ALL_CLIENTS || clientIds.has(id))
  salvage.report(org.leftovers, subjectOf('Policy', given))
  return {
    id: given.id,
    name,
    description,
    status: statusOf(given, salvage),
    clients: toCondition(clients, ALL_CLIENTS),
  }
}

function toRule(org: Org, given: OktaObject, moved: Moved, knownScopes: string[]): RuleConfig {
  const salvage = new Salvage(HARMLESS)
  const { priority, ...fields } = toRuleFields(salvage.fit(ruleBody, given).output)
  const groupNames = (ids?: string[]) =>
    unlessEmpty(ids?.flatMap((id) => moved.groups.names.get(id) ?? []))
  const groups = groupNames(fields.groups)
  const users = Array.isArray(fields.users) ? fields.users.map(referenceById) : undefined
  const hook = fields.hook && moved.hookNames.get(fields.hook)
  if (fields.hook && !hook) salvage.lose('inlineHook', 'This hook did not come along.')
  const { input: rule } = salvage.fit(ruleDefinition, {
    id: given.id,
    ...fields,
    users: users ?? (groups ? undefined : 'none'),
    groups,
    excludeUsers: fields.excludeUsers?.map(referenceById),
    excludeGroups: groupNames(fields.excludeGroups),
    scopes: Array.isArray(fields.scopes)
      ? (unlessEmpty(fields.scopes.filter((scope) => knownScopes.includes(scope))) ?? 'none')
      : fields.scopes,
    hook,
  })
  salvage.report(org.leftovers, subjectOf('Rule', given))
  return { ...rule, status: statusOf(given, salvage) }
}

function statusOf(given: OktaObject, salvage: Salvage) {
  return isActive(given) && salvage.isSafe ? 'active' : 'inactive'
}

function unlessEmpty(names: string[] | undefined): string[] | undefined {
  return names?.length ? names : undefined
}
