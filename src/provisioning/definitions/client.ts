import { z } from 'zod'
import { AUTH_METHODS, CLIENT_ID, type ClientSettings } from '../../registry/clients.ts'
import { redirectUriProblem } from '../../registry/redirect-uris.ts'
import { SECOND } from '../../time/clock.ts'
import { groupsClaimDefinition } from './claim.ts'
import { attributes, duration, grantType, name, reporter, secret } from './fields.ts'

const redirectUri = z
  .string()
  .max(2048)
  .superRefine((uri, context) => {
    const problem = redirectUriProblem(uri)
    if (problem) reporter(context)([], problem)
  })

const fields = z.strictObject({
  id: z.string().regex(CLIENT_ID, "Must be 1 to 100 letters, digits or any of _$.+!*'(),@~-"),
  name: name.optional().describe('What users see on the sign-in and consent pages.'),
  type: z
    .enum(['web', 'native', 'spa', 'service'])
    .describe('Sets the defaults of the other keys.'),
  status: z.enum(['active', 'inactive']).default('active'),
  secret: secret
    .optional()
    .describe('Accepted by Basic or in the form, unless authMethod names one.'),
  authMethod: z.enum(AUTH_METHODS).optional(),
  grantTypes: z.array(grantType).optional(),
  redirectUris: z.array(redirectUri).default([]).describe('Each is matched whole.'),
  postLogoutRedirectUris: z.array(redirectUri).default([]),
  consent: z
    .enum(['trusted', 'required'])
    .default('trusted')
    .describe('With `required`, users are asked about the scopes that need consent.'),
  requirePkce: z.boolean().optional().describe('Always true for a client without a secret.'),
  refreshToken: z
    .strictObject({
      rotate: z.boolean().optional().describe('True by default for a spa.'),
      gracePeriod: duration(0, 60 * SECOND)
        .prefault('30s')
        .describe('How long the previous token still works after a rotation.'),
    })
    .prefault({}),
  assignments: z
    .strictObject({ users: z.array(name).default([]), groups: z.array(name).default([]) })
    .default({ users: [], groups: ['Everyone'] })
    .describe('Who may sign in to this client. Left out: everyone.'),
  profile: attributes.default({}).describe('Free data, which expressions read as app.profile.'),
  groupsClaim: groupsClaimDefinition
    .optional()
    .describe("A claim for the org server's ID token and userinfo, given with the groups scope."),
})

export interface ClientDefinition extends ClientSettings {
  id: string
  secret?: string
  assignments: { users: string[]; groups: string[] }
}

function withDefaults(client: z.output<typeof fields>): ClientDefinition {
  const { type, refreshToken } = client
  const runsOnDevice = type === 'spa' || type === 'native'
  const authMethod = client.authMethod ?? (runsOnDevice && !client.secret ? 'none' : undefined)
  const usualGrants =
    type === 'service' ? ['client_credentials'] : ['authorization_code', 'refresh_token']
  return {
    ...client,
    name: client.name ?? client.id,
    authMethod,
    grantTypes: client.grantTypes ?? usualGrants,
    requirePkce: client.requirePkce ?? (runsOnDevice || authMethod === 'none'),
    refreshToken: { ...refreshToken, rotate: refreshToken.rotate ?? type === 'spa' },
  }
}

function checkCoherence(client: ClientDefinition, report: ReturnType<typeof reporter>): void {
  const { type, secret, grantTypes } = client
  const isPublic = client.authMethod === 'none'
  if (type === 'spa' && !isPublic) {
    report([secret ? 'secret' : 'authMethod'], 'A spa cannot keep a secret. Use `type: web`.')
  } else if (isPublic && secret) {
    report(['secret'], 'A client with `authMethod: none` has no secret.')
  } else if (!isPublic && !secret) {
    report(['secret'], `This ${type} client needs a secret.`)
  }
  // RFC 6749 §4.4 and RFC 9700 §2.1.1
  if (isPublic && grantTypes.includes('client_credentials')) {
    report(['grantTypes'], 'Only a client with a secret can use client_credentials.')
  }
  if (isPublic && !client.requirePkce) {
    report(['requirePkce'], 'A client without a secret must use PKCE.')
  }
  if (grantTypes.includes('authorization_code') && client.redirectUris.length === 0) {
    report(['redirectUris'], 'The grant type authorization_code needs at least one redirect URI.')
  }
}

export const clientDefinition = fields.transform((given, context) => {
  const client = withDefaults(given)
  checkCoherence(client, reporter(context))
  return client
})
