import { Refusal } from '../../http/refusal.ts'
import type { InvalidInputError } from '../../provisioning/definitions/check.ts'
import { shorten } from '../../text/quote.ts'
import { CLIENT_FIELDS, withFieldNames } from '../apps/field-names.ts'
import { registrationOperations } from './clients.ts'
import { clientRoleOperations } from './roles.ts'

const FIELDS = {
  ...CLIENT_FIELDS,
  name: 'client_name',
  backchannelLogoutUri: 'backchannel_logout_uri',
  requirePushedRequests: 'require_pushed_authorization_requests',
  requireSignedRequests: 'require_signed_request_object',
}

/** RFC 7591 §3.2.2 */
function toRegistrationError({ field = '', message }: InvalidInputError): Refusal {
  const isOfRedirects = field.startsWith('redirect_uris')
  const code = isOfRedirects ? 'invalid_redirect_uri' : 'invalid_client_metadata'
  return new Refusal(code, shorten(message, 1000))
}

export const clientOperations = [
  ...registrationOperations.filter(({ method }) => method === 'GET'),
  ...withFieldNames(
    FIELDS,
    registrationOperations.filter(({ method }) => method !== 'GET'),
    toRegistrationError,
  ),
  ...withFieldNames({ apiRoles: 'type' }, clientRoleOperations),
]
