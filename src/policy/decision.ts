import { EVERYONE } from '../directory/groups.ts'
import type { User } from '../directory/users.ts'
import type { Policy, Reference, Rule } from '../registry/policies.ts'
import { list, quote } from '../text/quote.ts'

export interface PolicyQuestion {
  clientId: string
  user?: User
  grantType: string
  scopes: string[]
  /** The scopes are the server's defaults, so a rule may keep only those that it permits. */
  scopesAreDefaults: boolean
}

/** A rule that was tried. With no failed condition, it is the one that matched. */
type RuleStep = { name: string; failed: string[] }

/** A policy that was tried. When `failed` is set, its rules were not. */
export type PolicyStep = { name: string; failed: string[]; rules: RuleStep[] }

export interface Decision {
  /** Every policy and rule up to the match, in order. */
  steps: PolicyStep[]
  match?: { policy: Policy; rule: Rule; scopes: string[] }
}

const INACTIVE = 'it is inactive'

/** The first rule that matches decides alone. A policy with no such rule passes to the next. */
export function decide(policies: Policy[], question: PolicyQuestion): Decision {
  const steps: PolicyStep[] = []
  for (const policy of policies) {
    const step: PolicyStep = { name: policy.name, failed: [], rules: [] }
    steps.push(step)
    if (policy.status === 'inactive') {
      step.failed.push(INACTIVE)
      continue
    }
    if (policy.clients && !policy.clients.includes(question.clientId)) {
      const among = policy.clients.length > 0 ? list(policy.clients) : 'its clients, as it has none'
      step.failed.push(`client ${question.clientId} is not one of ${among}`)
      continue
    }
    for (const rule of policy.rules) {
      const failed = CONDITIONS.map((condition) => condition(rule, question)).filter(
        (failure) => failure !== undefined,
      )
      step.rules.push({ name: rule.name, failed })
      if (failed.length === 0) {
        return { steps, match: { policy, rule, scopes: permittedScopes(rule, question) } }
      }
    }
  }
  return { steps }
}

/** The steps of a refusal as one line. */
export function summarize(steps: PolicyStep[]): string {
  if (steps.length === 0) return 'The server has no policy.'
  const sentences = steps.flatMap((policy) => {
    const name = `Policy ${quote(policy.name)}`
    if (policy.failed.length > 0) return `${name}: ${policy.failed.join('; ')}.`
    if (policy.rules.length === 0) return `${name} has no rule.`
    return policy.rules.map(
      (rule) => `${name}, rule ${quote(rule.name)}: ${rule.failed.join('; ')}.`,
    )
  })
  return sentences.join(' ')
}

/** Says why the request does not meet a part of the rule, or nothing when it does. */
type Condition = (rule: Rule, question: PolicyQuestion) => string | undefined

const ruleIsActive: Condition = ({ status }) => (status === 'inactive' ? INACTIVE : undefined)

const grantTypeIsListed: Condition = ({ grantTypes }, { grantType }) => {
  if (!grantTypes || grantTypes.includes(grantType)) return undefined
  return `grant type ${grantType} is not one of ${list(grantTypes)}`
}

const userIsIncluded: Condition = ({ users, groups }, { user }) => {
  if (!users && !groups) return undefined
  // Okta's Everyone also admits a request that has no user.
  if (groups?.some((group) => group.id === EVERYONE.id)) return undefined
  if (users?.length === 0 && !groups) return user && 'the rule is for requests without a user'
  if (!user) return 'the rule is for certain users, and the request has none'
  if (users?.some(({ id }) => id === user.id) || groupsHolding(user, groups).length > 0) {
    return undefined
  }
  const misses = [
    groups && `is in none of the groups ${names(groups)}`,
    users?.length && `is not one of the users ${names(users)}`,
  ]
  return `${user.login} ${misses.filter(Boolean).join(' and ')}`
}

const userIsNotExcluded: Condition = ({ excludeUsers, excludeGroups }, { user }) => {
  if (!user) return undefined
  if (excludeUsers?.some(({ id }) => id === user.id)) return `${user.login} is excluded`
  const excluded = groupsHolding(user, excludeGroups)
  return excluded.length > 0 ? `${user.login} is in the excluded ${names(excluded)}` : undefined
}

const scopesAreCovered: Condition = (rule, question) => {
  const permitted = permittedScopes(rule, question)
  const missing = question.scopes.filter((scope) => !permitted.includes(scope))
  if (missing.length === 0 || (question.scopesAreDefaults && permitted.length > 0)) return undefined
  if (rule.scopes?.length === 0) return 'the rule allows no scope'
  return `the scopes ${list(missing)} are not among ${list(rule.scopes ?? [])}`
}

const CONDITIONS = [
  ruleIsActive,
  grantTypeIsListed,
  userIsIncluded,
  userIsNotExcluded,
  scopesAreCovered,
]

function permittedScopes({ scopes: allowed }: Rule, { scopes }: PolicyQuestion): string[] {
  return allowed ? scopes.filter((scope) => allowed.includes(scope)) : scopes
}

function groupsHolding(user: User, groups: Reference[] = []): Reference[] {
  return groups.filter((group) => user.groups.some(({ id }) => id === group.id))
}

function names(references: Reference[]): string {
  return list(references.map((reference) => reference.name))
}
