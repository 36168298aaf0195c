import { z } from 'zod'
import { EVERYONE } from '../../directory/groups.ts'
import { grantType } from '../../provisioning/definitions/fields.ts'
import { EVERYONE_ALIAS, type RuleFields } from '../../provisioning/servers/edits/rules.ts'
import {
  type Lifetimes,
  MAX_TOKEN_LIFETIME,
  type Policy,
  type Reference,
  type Rule,
} from '../../registry/policies.ts'
import { MINUTE } from '../../time/clock.ts'
import { formatDuration } from '../../time/duration.ts'
import { lifecycleLinks, statuses } from '../api/lifecycle.ts'
import { closed, links, only, optional, optionalText, stamped } from '../api/shapes.ts'
import { type ServerView, showPartStamp } from './access.ts'
import { priority, toCondition } from './shapes.ts'

const TYPE = 'RESOURCE_ACCESS'
const ALL_SCOPES = '*'
const FIVE_YEARS_IN_MINUTES = 2_628_000

const names = z.array(z.string())
const shownPeople = z.object({ include: names, exclude: names })

export const ruleObject = z.object({
  id: z.string(),
  type: z.literal(TYPE),
  name: z.string(),
  status: statuses.shown,
  priority: z.int(),
  system: z.literal(false),
  conditions: z.object({
    people: z.object({ users: shownPeople, groups: shownPeople }),
    grantTypes: z.object({ include: names }),
    scopes: z.object({ include: names }),
  }),
  actions: z.object({
    token: z.object({
      accessTokenLifetimeMinutes: z.int(),
      refreshTokenLifetimeMinutes: z.int().describe('0 is unlimited.'),
      refreshTokenWindowMinutes: z.int(),
      inlineHook: z.object({ id: z.string() }).optional(),
    }),
  }),
  ...stamped,
  _links: links,
})

const givenNames = names.nullish().transform((list) => (list?.length ? list : undefined))
const givenPeople = optional(closed({ include: givenNames, exclude: givenNames }))
const minutes = (least: number, most: number) => optional(z.int().min(least).max(most))

const tokenAction = closed({
  accessTokenLifetimeMinutes: minutes(1, MAX_TOKEN_LIFETIME / MINUTE),
  refreshTokenLifetimeMinutes: minutes(0, FIVE_YEARS_IN_MINUTES),
  refreshTokenWindowMinutes: minutes(1, FIVE_YEARS_IN_MINUTES),
  inlineHook: optional(z.object({ id: optionalText })),
})

export const ruleBody = z.object({
  type: only(TYPE),
  name: z.string(),
  status: optional(statuses.given),
  priority,
  conditions: closed({
    people: optional(closed({ users: givenPeople, groups: givenPeople })).describe(
      'With nobody included, the rule is for requests without a user.',
    ),
    grantTypes: closed({ include: z.array(grantType).min(1) }),
    scopes: optional(closed({ include: givenNames })).describe(
      `Names, or ${ALL_SCOPES}. With none, the rule matches no request.`,
    ),
  }),
  actions: optional(closed({ token: optional(tokenAction) })),
})

export type RuleBody = z.output<typeof ruleBody>

export function showRule(view: ServerView, policy: Policy, rule: Rule): z.input<typeof ruleObject> {
  const { id, name, status, users, groups } = rule
  return {
    id,
    type: TYPE,
    name,
    status: statuses.show(status),
    priority: policy.rules.indexOf(rule) + 1,
    system: false,
    conditions: {
      people: {
        users: { include: idsOf(users), exclude: idsOf(rule.excludeUsers) },
        groups: {
          include: users || groups ? idsOf(groups) : [EVERYONE_ALIAS],
          exclude: idsOf(rule.excludeGroups),
        },
      },
      grantTypes: { include: rule.grantTypes ?? grantType.options },
      scopes: { include: rule.scopes ?? [ALL_SCOPES] },
    },
    actions: {
      token: {
        accessTokenLifetimeMinutes: inMinutes(rule.accessTokenLifetime),
        refreshTokenLifetimeMinutes: inMinutes(rule.refreshTokenLifetime ?? 0),
        refreshTokenWindowMinutes: inMinutes(rule.refreshTokenIdleTimeout),
        inlineHook: rule.hook && { id: rule.hook.id },
      },
    },
    ...showPartStamp(view, id),
    _links: lifecycleLinks(`${view.self}/policies/${policy.id}/rules/${id}`, status),
  }
}

export function toRuleFields(body: RuleBody, known?: Rule): RuleFields {
  const { people, grantTypes, scopes } = body.conditions
  const { users, groups } = people ?? {}
  const token = body.actions?.token

  // A lifetime in seconds is shown rounded up. Sent back as shown, it stays as it was.
  const lifetime = (key: keyof Lifetimes, given: number | undefined) => {
    if (!given) return undefined
    const exact = known?.[key]
    return formatDuration(exact && inMinutes(exact) === given ? exact : given * MINUTE)
  }
  return {
    name: body.name,
    status: body.status ?? known?.status,
    priority: body.priority,
    users: users?.include ?? (groups?.include ? undefined : 'none'),
    groups: groups?.include,
    excludeUsers: users?.exclude,
    excludeGroups: groups?.exclude,
    grantTypes: grantTypes.include,
    scopes: toCondition(scopes?.include ?? [], ALL_SCOPES),
    accessTokenLifetime: lifetime('accessTokenLifetime', token?.accessTokenLifetimeMinutes),
    refreshTokenLifetime: lifetime('refreshTokenLifetime', token?.refreshTokenLifetimeMinutes),
    refreshTokenIdleTimeout: lifetime('refreshTokenIdleTimeout', token?.refreshTokenWindowMinutes),
    hook: token?.inlineHook?.id,
  }
}

/** Everyone is shown as it was given: by its id, or by the word for it. */
function idsOf(references: Reference[] = []): string[] {
  return references.map(({ id, name }) =>
    id === EVERYONE.id && name === EVERYONE_ALIAS ? name : id,
  )
}

function inMinutes(milliseconds: number): number {
  return Math.ceil(milliseconds / MINUTE)
}
