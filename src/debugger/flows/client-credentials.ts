import { askForToken, type Flow } from './flow.ts'

/** RFC 6749 §4.4 */
export const clientCredentialsFlow: Flow = {
  id: 'client_credentials',
  name: 'Client credentials',
  grantType: 'client_credentials',
  scopes: 'api',
  fields: [],
  start: (agent) => askForToken(agent, {}),
}
