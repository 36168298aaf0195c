import { z } from 'zod'
import { DEFAULT_LIFETIMES, MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import { SECOND } from '../../time/clock.ts'
import { formatDuration } from '../../time/duration.ts'
import {
  condition,
  conditionOrNone,
  description,
  duration,
  FIVE_YEARS,
  grantType,
  name,
  partId,
  reporter,
  status,
  uniqueBy,
} from './fields.ts'

export const ruleDefinition = z
  .strictObject({
    id: partId,
    name,
    status: status.describe('An inactive one is passed over.'),
    users: conditionOrNone(name).describe(
      'Logins. A user matches by users or by groups. `none`: only requests without a user.',
    ),
    groups: condition(name).describe(
      'Names of groups. With neither this nor users, everybody matches.',
    ),
    excludeUsers: condition(name).describe('Logins of users who never match.'),
    excludeGroups: condition(name).describe('Groups whose members never match.'),
    grantTypes: condition(grantType).describe('A refresh is matched by the grant that began it.'),
    scopes: conditionOrNone(z.string()).describe(
      'The rule must list every requested scope, openid too.',
    ),
    accessTokenLifetime: duration(SECOND, MAX_TOKEN_LIFETIME).prefault(
      formatDuration(DEFAULT_LIFETIMES.accessTokenLifetime),
    ),
    refreshTokenLifetime: duration(SECOND, FIVE_YEARS)
      .optional()
      .describe('Counted from the first token, however often it is used. Left out: unlimited.'),
    refreshTokenIdleTimeout: duration(SECOND, FIVE_YEARS)
      .prefault(formatDuration(DEFAULT_LIFETIMES.refreshTokenIdleTimeout))
      .describe('A refresh token that is not used for this long expires.'),
    hook: name.optional().describe("The token hook to call, in place of the server's."),
  })
  .superRefine((rule, context) => {
    const report = reporter(context)
    if (rule.grantTypes?.every((type) => type === 'refresh_token')) {
      report(['grantTypes'], 'A refresh is matched by the grant type that began it. List that one.')
    }
    if ((rule.refreshTokenLifetime ?? Infinity) < rule.accessTokenLifetime) {
      const access = formatDuration(rule.accessTokenLifetime)
      report(['refreshTokenLifetime'], `Must be at least accessTokenLifetime, which is ${access}.`)
    }
  })

export const policyDefinition = z.strictObject({
  id: partId,
  name,
  description,
  status: status.describe('An inactive one is passed over.'),
  clients: conditionOrNone(z.string()).describe('Client ids. Left out: all clients.'),
  rules: z
    .array(ruleDefinition)
    .superRefine(uniqueBy('name'))
    .describe('In order. The first that matches decides.'),
})

export type RuleDefinition = z.output<typeof ruleDefinition>
export type PolicyDefinition = z.output<typeof policyDefinition>
export type RuleConfig = z.input<typeof ruleDefinition>
export type PolicyConfig = z.input<typeof policyDefinition>
