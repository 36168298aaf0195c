import { InvalidInputError, problemsOf } from '../../provisioning/definitions/check.ts'
import { OwnedByConfigError } from '../../provisioning/ownership.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { Operation } from '../api/operation.ts'

/** Okta's name for each key of a client's definition. */
export const CLIENT_FIELDS: Record<string, string> = {
  id: 'client_id',
  type: 'application_type',
  secret: 'client_secret',
  secondSecret: 'client_secret',
  authMethod: 'token_endpoint_auth_method',
  jwksUri: 'jwks_uri',
  grantTypes: 'grant_types',
  responseTypes: 'response_types',
  redirectUris: 'redirect_uris',
  postLogoutRedirectUris: 'post_logout_redirect_uris',
  frontchannelLogoutUri: 'frontchannel_logout_uri',
  requirePkce: 'pkce_required',
  dpop: 'dpop_bound_access_tokens',
  idTokenEncryption: 'id_token_encrypted_response_alg',
}

/** The same operations, which name a field at fault as their callers know it. */
export function withFieldNames(
  names: Record<string, string>,
  operations: Operation[],
  toError: (error: InvalidInputError) => Error = (error) => error,
): Operation[] {
  const known = new Map(Object.entries(names))
  const rename = (field: string) => field.replace(/^\w+/, (key) => known.get(key) ?? key)
  const translate = (error: unknown): never => {
    if (!(error instanceof ProvisioningError) || error instanceof OwnedByConfigError) throw error
    const problems = problemsOf(error).map((one) => ({ ...one, field: rename(one.field) }))
    throw toError(new InvalidInputError(problems))
  }
  return operations.map((operation) => {
    return { ...operation, run: (input, context) => operation.run(input, context).catch(translate) }
  })
}
