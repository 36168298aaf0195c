import type { Agent } from '../agent.ts'
import type { Choices } from '../choices.ts'
import { authorize, BROWSER_FIELDS } from './authorization-request.ts'
import type { Field, Flow } from './flow.ts'

/** RFC 6749 §4.1, with RFC 7636 */
export const authorizationCodeFlow: Flow = {
  id: 'authorization_code',
  name: 'Authorization code with PKCE',
  grantType: 'authorization_code',
  scopes: 'user',
  fields: BROWSER_FIELDS,
  start: (agent, choices) => authorize(agent, choices, 'code'),
}

/** OIDC Core §3.2 */
export const implicitFlow: Flow = {
  id: 'implicit',
  name: 'Implicit',
  grantType: 'implicit',
  scopes: 'user',
  fields: [responseTypes('id_token token', 'id_token', 'token', 'none'), ...BROWSER_FIELDS],
  start: (agent, choices) =>
    authorize(agent, choices, choices.fields.response_type ?? usualTokens(agent, choices)),
}

/** OIDC Core §3.3 */
export const hybridFlow: Flow = {
  id: 'hybrid',
  name: 'Hybrid',
  grantType: 'authorization_code',
  suits: ({ grantTypes }) => grantTypes.includes('implicit'),
  scopes: 'user',
  fields: [responseTypes('code id_token', 'code token', 'code id_token token'), ...BROWSER_FIELDS],
  start: (agent, choices) =>
    authorize(
      agent,
      choices,
      choices.fields.response_type ?? `code ${usualTokens(agent, choices)}`,
    ),
}

function responseTypes(...options: string[]): Field {
  const whenEmpty = 'All that the client may have'
  return { name: 'response_type', label: 'Response type', whenEmpty, options }
}

// Where none is allowed it asks all the same, so that the server says why.
function usualTokens({ client }: Agent, { scopes }: Choices): string {
  const isWanted = { code: false, id_token: scopes.includes('openid'), token: true }
  return client.responseTypes.filter((part) => isWanted[part]).join(' ') || 'token'
}
