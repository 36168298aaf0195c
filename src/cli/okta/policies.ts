import { z } from 'zod'
import { ALL_CLIENTS, policyBody } from '../../management/servers/policies.ts'
import { ruleBody, toRuleFields } from '../../management/servers/rule-object.ts'
import { toCondition } from '../../management/servers/shapes.ts'
import { unlessEmpty } from '../../provisioning/definitions/fields.ts'
import {
  type PolicyConfig,
  type RuleConfig,
  ruleDefinition,
} from '../../provisioning/definitions/policy.ts'
import { referenceById } from '../../provisioning/users/references.ts'
import { path } from '../management/api.ts'
import type { Groups } from './groups.ts'
import { subjectOf } from './leftovers.ts'
import { isActive, type OktaObject, type Org } from './org.ts'
import { Salvage } from './salvage.ts'

const HARMLESS = /^(description|conditions\.grantTypes\.include\.\d+)$/
const FIX = 'Write it anew in grantor.yaml. Until then, later rules or none match its requests.'

const ruleHook = z.object({
  actions: z.object({ token: z.object({ inlineHook: z.object({ id: z.string() }) }) }),
})

/** What has come along so far, and so can be named. */
export interface Moved {
  groups: Groups
  clientIds: Set<string>
  /** By id. */
  hookNames: Map<string, string>
}

/** A rule in the order of evaluation, and whether it counts at Okta and here. */
interface Turn {
  name: string
  hookId: string | undefined
  countsThere: boolean
  countsHere: boolean
}

/** A condition loses what did not come along. Left with nothing, it matches nothing. */
export async function readPolicies(org: Org, server: string, moved: Moved, scopes: string[]) {
  const policies: PolicyConfig[] = []
  const turns: Turn[] = []
  for (const given of byPriority(await org.list(`${server}/policies`, {}))) {
    const policy = await org.leftovers.attempt(subjectOf('Policy', given), FIX, () =>
      toPolicy(org, given, moved),
    )
    const rules: RuleConfig[] = []
    for (const rule of byPriority(await org.list(server + path`/policies/${given.id}/rules`, {}))) {
      const config = await org.leftovers.attempt(subjectOf('Rule', rule), FIX, () =>
        toRule(org, rule, moved, scopes),
      )
      if (config) rules.push(config)
      turns.push({
        name: String(rule.name),
        hookId: ruleHook.safeParse(rule).data?.actions.token.inlineHook.id,
        countsThere: isActive(given) && isActive(rule),
        countsHere: policy?.status === 'active' && config?.status === 'active',
      })
    }
    if (policy) policies.push({ ...policy, rules })
  }
  return { policies, bypassedRule: turns.find(isBypassed)?.name }
}

/** Its hook may have refused people whom a later rule admits, now that it no longer comes first. */
function isBypassed({ hookId, countsThere, countsHere }: Turn, index: number, all: Turn[]) {
  if (!hookId || !countsThere || countsHere) return false
  return all.slice(index + 1).some((later) => later.countsHere && later.hookId !== hookId)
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
    status: salvage.statusOf(given),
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
  if (fields.hook && org.switchedOff.has(fields.hook)) {
    salvage.lose('inlineHook', 'This hook came as inactive, and would not be called.')
  }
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
  return { ...rule, status: salvage.statusOf(given) }
}
