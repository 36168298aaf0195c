import { type Flow, scopeParameter } from './flow.ts'

/** RFC 6749 §4.4 */
export const clientCredentialsFlow: Flow = {
  id: 'client_credentials',
  name: 'Client credentials',
  grantType: 'client_credentials',
  hasUser: false,
  fields: [],

  async start(agent, choices) {
    const form = { grant_type: 'client_credentials', scope: scopeParameter(choices) }
    await agent.post({ title: 'Ask for a token' }, 'token', form)
    return undefined
  },
}
