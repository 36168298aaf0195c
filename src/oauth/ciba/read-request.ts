import { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { requireOpenid } from '../../policy/access.ts'
import { resolveScopes } from '../../policy/requested-scopes.ts'
import { requestedResources } from '../../policy/resources.ts'
import { list, printable } from '../../text/quote.ts'
import { MINUTE, SECOND } from '../../time/clock.ts'
import type { Caller } from '../../tokens/grants.ts'
import { readAcrValues } from '../assurance.ts'
import { unpackRequestObject } from '../authorization/request-object.ts'
import { requestedScopes } from '../grants/grant-type.ts'
import type { OAuthServices } from '../services.ts'
import { hintedUser } from './hinted-user.ts'

const LONGEST_LIFETIME = 5 * MINUTE
const LONGEST_BINDING_MESSAGE = 200
/** CIBA Core §7.1.1. Every request object has `iss` and `aud`. */
const SIGNED_CLAIMS = ['exp', 'iat', 'nbf', 'jti']

/** CIBA Core §7.1 and §7.2 */
export async function readBackchannelRequest(
  caller: Caller,
  sent: Parameters,
  services: OAuthServices,
) {
  const parameters = await unpackSigned(caller, sent, services)
  const scopes = requestedScopes(parameters)
  requireOpenid(scopes)
  await resolveScopes(services.servers, { ...caller, scopes }, true)
  const resources = requestedResources(caller.server, parameters)
  const lifetime = readLifetime(parameters)
  const bindingMessage = readBindingMessage(parameters)

  const user = await hintedUser(caller, parameters, services)
  const addressee = {
    userId: user.id,
    loginHint: parameters.get('login_hint'),
    bindingMessage,
    acrValues: readAcrValues(parameters),
  }
  return { user, addressee, scopes, resources, lifetime }
}

/** CIBA Core §7.1.1: beside a signed request, no other parameter counts. */
async function unpackSigned(caller: Caller, sent: Parameters, services: OAuthServices) {
  const request = sent.get('request')
  const counted = request === undefined ? sent : new Parameters(new URLSearchParams({ request }))
  const parameters = await unpackRequestObject(caller, counted, services, {
    kind: 'client',
    id: caller.client.id,
  }).catch(asInvalidRequest)
  const missing = SIGNED_CLAIMS.filter((name) => !parameters.has(name))
  if (request !== undefined && caller.server.profile.requiresCibaClaims && missing.length > 0) {
    throw new Refusal('invalid_request', `The object in 'request' lacks ${list(missing)}.`)
  }
  return parameters
}

/** CIBA Core §13 has no code for a bad request object. */
function asInvalidRequest(error: unknown): never {
  if (!(error instanceof Refusal) || error.code !== 'invalid_request_object') throw error
  throw new Refusal('invalid_request', error.message, error.detail)
}

/** The second name is Okta's. A wish for more than the longest gets the longest. */
function readLifetime(parameters: Parameters): number {
  const name = parameters.has('requested_expiry') ? 'requested_expiry' : 'request_expiry'
  const text = parameters.get(name)
  if (text === undefined) return LONGEST_LIFETIME
  if (/^[1-9]\d{0,11}$/.test(text)) return Math.min(Number(text) * SECOND, LONGEST_LIFETIME)
  throw new Refusal(
    'invalid_request',
    `The '${name}' must be a whole number of seconds, 1 or more.`,
  )
}

function readBindingMessage(parameters: Parameters): string | undefined {
  const text = parameters.get('binding_message')
  if (text === undefined) return undefined
  if (text.length <= LONGEST_BINDING_MESSAGE && printable(text) === text) return text
  throw new Refusal(
    'invalid_binding_message',
    `The 'binding_message' must be one line of plain text, of ${LONGEST_BINDING_MESSAGE} characters at most.`,
  )
}
