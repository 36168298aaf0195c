import type { Agent } from './agent.ts'
import { poll } from './flows/device.ts'
import type { Run, TokenName } from './run.ts'

/** Something to do with a token that a flow gave. */
interface FollowUp {
  id: string
  label: string
  uses: TokenName | 'device_code'
  send(agent: Agent, token: string): Promise<unknown>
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
  aboutToken('Introspect', 'device_secret'),
  aboutToken('Revoke', 'device_secret'),
  { id: 'poll', label: 'Poll', uses: 'device_code', send: poll },
]

/** Those for which the run has a token. */
export function followUpsFor({ tokens, device }: Run): (FollowUp & { token: string })[] {
  const held = { ...tokens, device_code: device?.code }
  return FOLLOW_UPS.flatMap((followUp) => {
    const token = held[followUp.uses]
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
