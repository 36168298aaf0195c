import { paint } from '../../logging/readable-logger.ts'
import { describeSecondFactor } from '../../oauth/explain-grant.ts'
import type { PolicyStep } from '../../policy/decision.ts'
import type { JsonObject } from '../../store/json.ts'
import { printable, quote } from '../../text/quote.ts'
import { SECOND } from '../../time/clock.ts'
import { formatDuration } from '../../time/duration.ts'
import type { Explanation } from '../../tokens/explanation.ts'

type Allowed = Extract<Explanation, { allowed: true }>

export function describeExplanation(explanation: Explanation): string {
  const blocks = [explanation.policies.flatMap(describePolicy)]
  if (explanation.allowed) {
    const { accessToken, idToken, userinfo } = explanation.claims
    blocks.push(
      describeOutcome(explanation),
      describeClaims('Access token', accessToken),
      describeClaims('ID token', idToken),
      describeClaims('Userinfo', userinfo),
    )
    const { userinfoFailure } = explanation
    if (userinfoFailure) {
      blocks.push([paint(['bold', 'red'], 'Userinfo would fail'), row('Cause', userinfoFailure)])
    }
  } else {
    const { error, cause, fix } = explanation
    const rows = [row('Cause', cause), ...(fix ? [row('Fix', fix)] : [])]
    blocks.push([`${paint(['bold', 'red'], 'Refused')} with ${error}`, ...rows])
  }
  const filled = blocks.filter((lines) => lines.length > 0)
  return filled.map((lines) => lines.join('\n')).join('\n\n')
}

function describePolicy(policy: PolicyStep): string[] {
  const heading = printable(`Policy ${quote(policy.name)}`)
  const missed = (text: string) => `  ${paint('red', '✗')} ${printable(text)}`
  if (policy.failed.length > 0) return [heading, missed(policy.failed.join('; '))]
  if (policy.rules.length === 0) return [heading, missed('it has no rule')]

  const rules = policy.rules.map(({ name, failed }) => {
    if (failed.length > 0) return missed(`Rule ${quote(name)}: ${failed.join('; ')}`)
    return `  ${paint('green', '✓')} Rule ${printable(quote(name))} matches`
  })
  return [heading, ...rules]
}

function describeOutcome(allowed: Allowed): string[] {
  const { policy, rule, scopes, lifetimes, secondFactor, consent, hook } = allowed
  const { accessToken, idToken, refreshToken } = lifetimes
  const winner = printable(`rule ${quote(rule)} of policy ${quote(policy)}`)
  const refresh =
    refreshToken && `${span(refreshToken.absolute)}, or ${span(refreshToken.idle)} unused`
  return [
    `${paint(['bold', 'green'], 'Allowed')} by ${winner}`,
    row('Scopes', scopes.join(' ')),
    row('Access token', span(accessToken)),
    row('ID token', idToken === null ? 'none' : span(idToken)),
    row('Refresh token', refresh ?? 'none'),
    ...(secondFactor ? [row('Second factor', describeSecondFactor(secondFactor))] : []),
    row('Consent', consent.length > 0 ? `needed for ${consent.join(' ')}` : 'not needed'),
    ...(hook
      ? [row('Token hook', `${quote(hook)} would be called, and may change the claims`)]
      : []),
  ]
}

function describeClaims(title: string, claims: JsonObject | null): string[] {
  if (!claims) return []
  const rows = Object.entries(claims).map(([name, value]) => row(name, JSON.stringify(value)))
  return [paint('bold', title), ...rows]
}

function row(label: string, value: string): string {
  return printable(`  ${label.padEnd(18)} ${value}`)
}

function span(seconds: number | 'unlimited'): string {
  return seconds === 'unlimited' ? seconds : formatDuration(seconds * SECOND)
}
