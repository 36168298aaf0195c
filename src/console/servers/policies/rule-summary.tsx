import type { Rule } from '../../../registry/policies.ts'
import { formatDuration } from '../../../time/duration.ts'
import { grantName } from '../../grant-names.ts'
import { namesOf, someOf } from '../../names.ts'
import { Facts } from '../../parts/blocks.tsx'
import { Codes } from '../parts.tsx'
import { audienceOf } from './references.ts'

export function RuleSummary({ rule }: { rule: Rule }) {
  const { grantTypes, scopes } = rule
  const someScopes = scopes?.length ? <Codes items={scopes} /> : 'None'
  return (
    <Facts
      facts={[
        ['Who', describeAudience(rule)],
        ['Except', someOf([...namesOf(rule.excludeGroups), ...namesOf(rule.excludeUsers)])],
        ['Grant types', grantTypes ? grantTypes.map(grantName).join(', ') : 'Any'],
        ['Scopes', scopes ? someScopes : 'Any'],
        ['Access token', formatDuration(rule.accessTokenLifetime)],
        ['Refresh token', describeRefresh(rule)],
        ['Token hook', rule.hook?.name],
      ]}
    />
  )
}

function describeAudience(rule: Rule): string {
  const audience = audienceOf(rule)
  if (audience === 'all') return 'Anyone'
  if (audience === 'apps') return 'Apps that act for themselves'
  return someOf([...namesOf(rule.groups), ...namesOf(rule.users)]) || 'Nobody'
}

function describeRefresh({ refreshTokenLifetime: most, refreshTokenIdleTimeout: idle }: Rule) {
  const unused = `Until unused for ${formatDuration(idle)}`
  return most ? `${unused}, ${formatDuration(most)} at most` : unused
}
