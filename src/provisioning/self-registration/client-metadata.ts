import { z } from 'zod'
import { AUTH_METHODS, type AuthMethod } from '../../registry/clients.ts'
import { SELF_REGISTERED_GRANT_TYPES } from '../../registry/grant-types.ts'
import { type JsonObject, nestsDeeperThan } from '../../store/json.ts'
import { shorten } from '../../text/quote.ts'
import { checked, describeProblem, problemsOf } from '../definitions/check.ts'
import { ProvisioningError } from '../provisioning.ts'
import type { SELF_STATED } from './self-stated.ts'

export const MAX_METADATA_BYTES = 16 * 1024
const MAX_DEPTH = 8
const MAX_REDIRECT_URIS = 20
const LONGEST_NAME = 100

const including = (name: string) =>
  z.array(z.string()).refine((names) => names.includes(name), `Must include ${name}.`)

/** RFC 7591 §2 has other members ignored. So no link, logo or logout URI of a stranger is kept. */
const metadata = z.object({
  client_name: z
    .string()
    .trim()
    .max(LONGEST_NAME)
    .regex(/^\P{Bidi_Control}*$/u, 'Must not hold marks of writing direction.')
    .optional(),
  redirect_uris: z.array(z.string()).min(1).max(MAX_REDIRECT_URIS),
  application_type: z.enum(['web', 'native']).optional(),
  grant_types: including('authorization_code').default(['authorization_code']),
  response_types: including('code').optional(),
  token_endpoint_auth_method: z.enum(AUTH_METHODS).optional(),
  jwks: z.object({ keys: z.unknown() }).optional(),
  jwks_uri: z.string().optional(),
  dpop_bound_access_tokens: z.boolean().default(false),
  require_pushed_authorization_requests: z.boolean().default(false),
})

/** RFC 7591's name for each key of a client's definition. */
const MEMBERS = new Map([
  ['id', 'client_id'],
  ['name', 'client_name'],
  ['redirectUris', 'redirect_uris'],
  ['authMethod', 'token_endpoint_auth_method'],
  ['jwksUri', 'jwks_uri'],
])

interface Defaults {
  name: string
  authMethod: AuthMethod
}

/** What a client may say of itself, as keys of the config file. */
export function readClientMetadata(sent: JsonObject, defaults: Defaults) {
  if (nestsDeeperThan(sent, MAX_DEPTH)) throw new ProvisioningError('It is nested too deeply.')
  // Many libraries write null or "" for a member that is not set.
  const members = Object.entries(sent).filter(([, value]) => value !== null && value !== '')
  const given = checked(metadata, Object.fromEntries(members))
  // Few desktop apps say that they are, and only a native client's loopback port may vary.
  const isOnWeb = given.redirect_uris.every((uri) => /^https:/i.test(uri))
  return {
    name: given.client_name || defaults.name,
    type: given.application_type ?? (isOnWeb ? 'web' : 'native'),
    redirectUris: given.redirect_uris,
    // RFC 7591 §3.2.1: the answer says which of those that were asked for it got.
    grantTypes: SELF_REGISTERED_GRANT_TYPES.filter((name) => given.grant_types.includes(name)),
    authMethod: given.token_endpoint_auth_method ?? defaults.authMethod,
    jwks: given.jwks,
    jwksUri: given.jwks_uri,
    dpop: given.dpop_bound_access_tokens,
    requirePushedRequests: given.require_pushed_authorization_requests,
    consent: 'required',
    requirePkce: true,
  } satisfies Record<(typeof SELF_STATED)[number], unknown>
}

/** The mistakes, each under the member that the client sent. */
export function describeProblems(error: ProvisioningError): string {
  const lines = problemsOf(error).map(({ field, message }) => {
    const member = field.replace(/^\w+/, (key) => MEMBERS.get(key) ?? key)
    return describeProblem({ field: member, message })
  })
  return shorten(lines.join(' '), 1000)
}
