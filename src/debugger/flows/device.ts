import { DEVICE_CODE } from '../../registry/grant-types.ts'
import type { Agent } from '../agent.ts'
import { isInterim } from '../run.ts'
import { type Flow, scopeParameter } from './flow.ts'

/** RFC 8628. The person does the polling, so that each answer can be seen. */
export const deviceFlow: Flow = {
  id: 'device',
  name: 'Device',
  grantType: DEVICE_CODE,
  scopes: 'user',
  fields: [],

  async start(agent, choices) {
    const form = { scope: scopeParameter(choices) }
    const answer = await agent.post({ title: 'Ask for a code' }, 'device/authorize', form)
    agent.run.device = answer && {
      code: String(answer.device_code),
      userCode: String(answer.user_code),
      page: String(answer.verification_uri_complete),
    }
    return undefined
  },
}

export async function poll(agent: Agent, code: string): Promise<void> {
  const { run } = agent
  const form = { grant_type: DEVICE_CODE, device_code: code }
  await agent.post({ title: 'Poll for the tokens' }, 'token', form)
  if (!isInterim(run.steps.at(-1)?.error)) run.device = undefined
}
