import { z } from 'zod'
import { ENCRYPTION_ALGORITHMS } from '../../keys/foreign-key.ts'
import {
  API_ROLES,
  AUTH_METHODS,
  CLIENT_ID,
  type ClientSettings,
  RESPONSE_PARTS,
  type ResponsePart,
  type SelfRegistered,
} from '../../registry/clients.ts'
import { redirectUriProblem } from '../../registry/redirect-uris.ts'
import { API_SCOPES } from '../../registry/scopes.ts'
import { SECOND } from '../../time/clock.ts'
import { groupsClaimDefinition } from './claim.ts'
import { checkCoherence, checkSelfRegistered } from './client-coherence.ts'
import { attributes, duration, grantType, name, reporter, secret, status } from './fields.ts'
import { jwks } from './keys.ts'

const redirectUri = z
  .string()
  .max(2048)
  .superRefine((uri, context) => {
    const problem = redirectUriProblem(uri)
    if (problem) reporter(context)([], problem)
  })

const webUrl = redirectUri.regex(
  /^https?:\/\/([\w.-]+|\[[0-9a-fA-F:]+\])(:\d+)?([/?][^*]*)?$/,
  'Must be an https or http URL without a wildcard.',
)

// A content security policy has no way to name such a host, so the frame would be blocked.
const frameUrl = webUrl.refine(
  (url) => !/^https?:\/\/\[/.test(url),
  'Must have a host name or an IPv4 address.',
)

const flag = (description: string) => z.boolean().default(false).describe(description)

const fields = z.strictObject({
  id: z
    .string()
    .regex(CLIENT_ID, "Must be 1 to 100 letters, digits or any of _$.+!*'(),@~-")
    .describe("The `client_id`. It must not be a user's login or id."),
  name: name
    .optional()
    .describe('What users see on the sign-in and consent pages. Left out: the id.'),
  type: z
    .enum(['web', 'native', 'spa', 'service'])
    .describe('Sets the defaults of the other keys.'),
  status: status.describe('An inactive client is refused, and its tokens end for good.'),
  secret: secret
    .optional()
    .describe('Accepted by Basic or in the form, unless authMethod names one.'),
  secondSecret: secret.optional().describe('Is accepted too, while one secret replaces another.'),
  authMethod: z
    .enum(AUTH_METHODS)
    .optional()
    .describe('How it proves itself. Left out: it follows from its secret, its keys and its type.'),
  jwks: jwks.optional(),
  jwksUri: webUrl.optional().describe('Where the client publishes its public keys.'),
  issuerAudienceOnly: flag("The client's assertions must name the issuer, not an endpoint."),
  grantTypes: z
    .array(grantType)
    .optional()
    .describe(
      'Left out: client_credentials for a service, else authorization_code and refresh_token.',
    ),
  responseTypes: z
    .array(z.enum(RESPONSE_PARTS))
    .optional()
    .describe('What it may get from a redirect. Left out: all that its grant types allow.'),
  apiScopes: z
    .array(z.enum(API_SCOPES))
    .default([])
    .describe("The scopes of Grantor's own API that it may get from the org server."),
  apiRoles: z
    .array(z.enum(API_ROLES))
    .optional()
    .describe('A limit on what its API scopes allow. Left out: none. Empty: they allow nothing.'),
  wildcardRedirects: flag('A redirect URI may have one * in its lowest host label.'),
  redirectUris: z.array(redirectUri).default([]).describe('Each is matched whole.'),
  postLogoutRedirectUris: z
    .array(redirectUri)
    .default([])
    .describe('Where users may return after signing out.'),
  backchannelLogoutUri: webUrl.optional().describe('Gets a logout token when a session ends.'),
  frontchannelLogoutUri: frameUrl.optional().describe('Is loaded in a frame at sign-out.'),
  consent: z
    .enum(['trusted', 'required'])
    .default('trusted')
    .describe('With `required`, users are asked about the scopes that need consent.'),
  requirePkce: z
    .boolean()
    .optional()
    .describe('Left out: true for a spa or a native app. Always true without a secret.'),
  requireSecondFactor: flag('Its users must show two factors, and set one up if they have none.'),
  requirePushedRequests: flag('Authorization requests must come through /par.'),
  requireSignedRequests: flag('Authorization requests must be signed request objects.'),
  dpop: flag('Its tokens are bound to a key of its own, which every token request must prove.'),
  idTokenEncryption: z
    .enum(ENCRYPTION_ALGORITHMS)
    .optional()
    .describe("ID tokens are encrypted to the client's RSA key."),
  refreshToken: z
    .strictObject({
      rotate: z.boolean().optional().describe('True by default for a spa.'),
      gracePeriod: duration(0, 60 * SECOND)
        .prefault('30s')
        .describe('How long the previous token still works after a rotation, up to 60s.'),
    })
    .prefault({}),
  assignments: z
    .strictObject({
      users: z.array(name).default([]).describe('Logins.'),
      groups: z.array(name).default([]).describe('Names of groups.'),
    })
    .default({ users: [], groups: ['Everyone'] })
    .describe('Who may sign in to this client. Left out: everyone.'),
  profile: attributes.default({}).describe('Free data, which expressions read as app.profile.'),
  groupsClaim: groupsClaimDefinition
    .optional()
    .describe("A claim for the org server's ID token and userinfo, given with the groups scope."),
})

const selfRegisteredFields = fields.extend({ id: z.string() })

export type ClientInput = z.input<typeof fields>

export interface ClientDefinition extends ClientSettings {
  id: string
  secret?: string
  secondSecret?: string
  assignments: { users: string[]; groups: string[] }
}

function withDefaults(client: z.output<typeof fields>): ClientDefinition {
  const { type, refreshToken } = client
  const runsOnDevice = type === 'spa' || type === 'native'
  const authMethod = client.authMethod ?? usualAuthMethod(client, runsOnDevice)
  const usualGrants =
    type === 'service' ? ['client_credentials'] : ['authorization_code', 'refresh_token']
  const grantTypes = client.grantTypes ?? usualGrants
  return {
    ...client,
    name: client.name ?? client.id,
    authMethod,
    grantTypes,
    responseTypes: client.responseTypes ?? usualResponseTypes(grantTypes, client.dpop),
    requirePkce: client.requirePkce ?? (runsOnDevice || authMethod === 'none'),
    refreshToken: { ...refreshToken, rotate: refreshToken.rotate ?? type === 'spa' },
  }
}

function usualAuthMethod(
  { secret, jwks, jwksUri }: z.output<typeof fields>,
  runsOnDevice: boolean,
) {
  if (secret) return undefined
  if (runsOnDevice) return 'none'
  return jwks || jwksUri ? 'private_key_jwt' : undefined
}

function usualResponseTypes(grantTypes: string[], dpop: boolean): ResponsePart[] {
  const implicit = grantTypes.includes('implicit')
  const isAllowed = {
    code: grantTypes.includes('authorization_code'),
    id_token: implicit,
    token: implicit && !dpop,
  }
  return RESPONSE_PARTS.filter((part) => isAllowed[part])
}

export const clientDefinition = fields.transform((given, context) => {
  const client = withDefaults(given)
  checkCoherence(client, reporter(context))
  return client
})

/** Its id may be a URL. These limits hold for an administrator's changes too. */
export function selfRegisteredDefinition(selfRegistered: SelfRegistered) {
  return selfRegisteredFields.transform((given, context): ClientDefinition => {
    const client = { ...withDefaults(given), selfRegistered }
    checkCoherence(client, reporter(context))
    checkSelfRegistered(client, reporter(context))
    return client
  })
}
