import type { Agent } from './agent.ts'
import type { Run, TokenName } from './run.ts'

/** Something to do with a token that a flow gave. */
interface FollowUp {
  id: string
  label: string
  uses: TokenName
  send(agent: Agent, token: string): Promise<void>
}

const FOLLOW_UPS: FollowUp[] = [
  {
    id: 'userinfo',
    label: 'Call userinfo',
    uses: 'access_token',
    send: (agent, token) => agent.get({ title: 'Call userinfo' }, 'userinfo', token),
  },
  aboutToken('Introspect', 'access_token'),
  aboutToken('Revoke', 'access_token'),
  {
    id: 'refresh',
    label: 'Refresh',
    uses: 'refresh_token',
    send: (agent, token) =>
      agent.post({ title: 'Refresh the tokens' }, 'token', {
        grant_type: 'refresh_token',
        refresh_token: token,
      }),
  },
  aboutToken('Introspect', 'refresh_token'),
  aboutToken('Revoke', 'refresh_token'),
]

/** Those for which the run has a token. */
export function followUpsFor({ tokens }: Run): (FollowUp & { token: string })[] {
  return FOLLOW_UPS.flatMap((followUp) => {
    const token = tokens[followUp.uses]
    return token === undefined ? [] : [{ ...followUp, token }]
  })
}

/** RFC 7662 §2.1 and RFC 7009 §2.1 take the same form. */
function aboutToken(label: 'Introspect' | 'Revoke', uses: TokenName): FollowUp {
  const endpoint = label.toLowerCase()
  const title = `${label} the ${uses.replace('_', ' ')}`
  return {
    id: `${endpoint}-${uses.replace('_', '-')}`,
    label,
    uses,
    send: (agent, token) => agent.post({ title }, endpoint, { token, token_type_hint: uses }),
  }
}
