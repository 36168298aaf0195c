import { z } from 'zod'
import type { ClientChanges } from '../../provisioning/clients/changes.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import { attributes } from '../../provisioning/definitions/fields.ts'
import type { Client } from '../../registry/clients.ts'
import { notImplemented, only } from '../api/shapes.ts'
import { annotated, idpInitiatedLogin, issuerMode, notes, visibility } from './annotations.ts'
import { authMethod, metadataAnnotations, metadataChanges, sentMetadata } from './metadata.ts'

export const LOGIN_TEMPLATE = '${source.login}'

export const chosenSecret = z
  .string()
  .regex(/^[\x20-\x7e]{14,100}$/, 'Must be 14 to 100 printable ASCII characters.')

export const chosenId = z
  .string()
  .regex(/^[\w$.+!*'(),-]{6,100}$/, "Must be 6 to 100 letters, digits or any of $-_.+!*'(),")
  .refine((id) => id !== 'ALL_CLIENTS', 'In a policy, this stands for all clients.')

/** What Okta's app has no member for, by the names of the config file. */
export const ownSettings = z.strictObject({
  issuerAudienceOnly: z.boolean().optional(),
  backchannelLogoutUri: z.string().nullish().describe('`null` removes it.'),
  requireSecondFactor: z.boolean().optional(),
  requirePushedRequests: z.boolean().optional(),
  requireSignedRequests: z.boolean().optional(),
})

export const refreshToken = z.object({
  rotation_type: z.enum(['STATIC', 'ROTATE']).nullish(),
  leeway: z.int().min(0).max(60).nullish(),
})

const oauthClient = sentMetadata.extend({
  wildcard_redirect: z.enum(['DISABLED', 'SUBDOMAIN']).nullish(),
  refresh_token: refreshToken.nullish(),
  participate_slo: z.boolean().nullish(),
  issuer_mode: issuerMode,
  idp_initiated_login: idpInitiatedLogin,
  network: z
    .object({ connection: only('ANYWHERE'), include: notImplemented(), exclude: notImplemented() })
    .nullish(),
})

const credentials = z.object({
  oauthClient: z
    .object({
      client_id: z.string().nullish(),
      client_secret: z.string().nullish(),
      token_endpoint_auth_method: authMethod.nullish(),
      pkce_required: z.boolean().nullish(),
      autoKeyRotation: z.boolean().nullish(),
    })
    .nullish(),
  // It would decide `sub`.
  userNameTemplate: z
    .object({
      template: only(LOGIN_TEMPLATE),
      type: only('BUILT_IN'),
      userSuffix: notImplemented(),
    })
    .nullish(),
})

export const appInput = z.object({
  signOnMode: only('OPENID_CONNECT'),
  name: only('oidc_client'),
  label: z.string(),
  profile: attributes.nullish(),
  visibility,
  accessibility: z
    .object({
      selfService: only(false),
      errorRedirectUrl: notImplemented(),
      loginRedirectUrl: notImplemented(),
    })
    .nullish(),
  credentials: credentials.nullish(),
  settings: z.object({
    implicitAssignment: z.boolean().nullish().describe('Assigns the group Everyone.'),
    inlineHookId: notImplemented("Name the hook in a policy's rule."),
    notes,
    oauthClient,
  }),
  grantor: ownSettings.nullish().describe('A member that is left out keeps its value.'),
})

export type AppInput = z.output<typeof appInput>

export function appChanges(app: AppInput, known?: Client): ClientChanges {
  const sent = app.settings.oauthClient
  const { token_endpoint_auth_method, pkce_required, client_secret } =
    app.credentials?.oauthClient ?? {}
  const { rotation_type: rotation, leeway } = sent.refresh_token ?? {}
  const { backchannelLogoutUri = known?.backchannelLogoutUri, ...own } = app.grantor ?? {}
  return {
    ...metadataChanges(sent, token_endpoint_auth_method, known),
    ...(sent.participate_slo === false && { frontchannelLogoutUri: undefined }),
    ...own,
    backchannelLogoutUri: backchannelLogoutUri ?? undefined,
    name: app.label,
    profile: app.profile ?? undefined,
    secret: secretIn(client_secret, known),
    requirePkce: pkce_required ?? (known?.requirePkce || undefined),
    wildcardRedirects: sent.wildcard_redirect === 'SUBDOMAIN',
    refreshToken: {
      rotate: rotation ? rotation === 'ROTATE' : undefined,
      gracePeriod: typeof leeway === 'number' ? `${leeway}s` : undefined,
    },
  }
}

export function appAnnotations(app: AppInput, known?: Client) {
  const { oauthClient: sent, notes, implicitAssignment } = app.settings
  const { issuer_mode, idp_initiated_login, participate_slo } = sent
  return annotated(known, {
    ...metadataAnnotations(sent),
    issuer_mode,
    idp_initiated_login,
    participate_slo,
    frontchannel_logout_uri: participate_slo === false ? sent.frontchannel_logout_uri : undefined,
    notes,
    implicitAssignment,
    visibility: app.visibility,
    autoKeyRotation: app.credentials?.oauthClient?.autoKeyRotation,
  })
}

/** One that the app has may come back, though the config file's rules let it in and not Okta's. */
function secretIn(sent: string | null | undefined, known: Client | undefined) {
  if (!sent) return undefined
  if (known?.secrets.some(({ value }) => value === sent)) return sent
  return checked(z.object({ secret: chosenSecret }), { secret: sent }).secret
}
