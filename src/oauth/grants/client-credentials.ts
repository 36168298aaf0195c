import { type GrantType, requestedScopes } from './grant-type.ts'

/** RFC 6749 §4.4. The client's authentication is all the proof there is. */
export const clientCredentialsGrant: GrantType = {
  name: 'client_credentials',
  subjects: ['client'],
  prove: async ({ parameters }) => ({ scopes: requestedScopes(parameters) }),
}
