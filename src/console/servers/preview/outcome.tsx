import { describeSecondFactor } from '../../../oauth/explain-grant.ts'
import type { AuthorizationServer } from '../../../registry/servers.ts'
import type { JsonObject } from '../../../store/json.ts'
import { capitalized } from '../../../text/letter-case.ts'
import { SECOND } from '../../../time/clock.ts'
import { formatDuration } from '../../../time/duration.ts'
import type { Explanation } from '../../../tokens/explanation.ts'
import { Badge, Card, Copyable, Facts } from '../../parts/blocks.tsx'
import { Codes } from '../parts.tsx'
import { Steps } from './steps.tsx'

type Allowed = Extract<Explanation, { allowed: true }>
type Refused = Extract<Explanation, { allowed: false }>

export function Outcome(props: { server: AuthorizationServer; explanation: Explanation }) {
  const { server, explanation } = props
  return (
    <>
      <div class="columns">
        <section class="card verdict" aria-label="Result" tabindex={-1} autofocus>
          {explanation.allowed ? <Allowance {...explanation} /> : <Refusal {...explanation} />}
        </section>
        {explanation.policies.length > 0 && <Steps server={server} steps={explanation.policies} />}
      </div>
      {explanation.allowed && <Tokens {...explanation} />}
    </>
  )
}

function Refusal({ error, cause, fix, policies }: Refused) {
  const matched = policies.at(-1)?.rules.at(-1)?.failed.length === 0
  // The cause of a policy's refusal is the list beside it, on one line.
  const isToldBeside = policies.length > 0 && !matched
  return (
    <>
      <h2 class="title">
        Result <Badge tone="bad">Refused</Badge>
      </h2>
      <Facts
        facts={[
          ['The app is told', <code key="error">{error}</code>],
          ['Cause', isToldBeside ? 'No rule matches this request.' : cause],
          ['What to do', isToldBeside ? 'Add a rule, or widen one.' : fix],
        ]}
      />
    </>
  )
}

function Allowance({ policy, rule, scopes, lifetimes, secondFactor, consent, hook }: Allowed) {
  const { accessToken, idToken, refreshToken } = lifetimes
  const most =
    typeof refreshToken?.absolute === 'number' && `, ${span(refreshToken.absolute)} at most`
  const refresh = refreshToken && `Until unused for ${span(refreshToken.idle)}${most || ''}`
  return (
    <>
      <h2 class="title">
        Result <Badge tone="good">Allowed</Badge>
      </h2>
      <Facts
        facts={[
          ['Policy', policy],
          ['Rule', rule],
          ['Scopes', <Codes key="scopes" items={scopes} />],
          ['Access token', span(accessToken)],
          ['ID token', idToken === null ? 'None' : span(idToken)],
          ['Refresh token', refresh ?? 'None'],
          ['Second factor', secondFactor && capitalized(describeSecondFactor(secondFactor))],
          ['Consent', consent.length > 0 ? `Asked for ${consent.join(', ')}` : 'Not needed'],
          ['Token hook', hook && `${hook} would be called, and may change the claims below`],
        ]}
      />
    </>
  )
}

function span(seconds: number): string {
  return formatDuration(seconds * SECOND)
}

function Tokens({ claims, userinfoFailure }: Allowed) {
  return (
    <div class="columns token">
      <Claims title="Access token" claims={claims.accessToken} />
      <Claims title="ID token" claims={claims.idToken} />
      <Claims title="Userinfo" claims={claims.userinfo} />
      {userinfoFailure && (
        <Card title="Userinfo would fail">
          <p class="alert">{userinfoFailure}</p>
        </Card>
      )}
    </div>
  )
}

function Claims({ title, claims }: { title: string; claims: JsonObject | null }) {
  if (!claims) return null
  return (
    <Card title={title}>
      <Copyable label={`the claims of: ${title}`} text={JSON.stringify(claims, null, 2)} isBlock />
    </Card>
  )
}
