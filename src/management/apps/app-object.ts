import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { attributes } from '../../provisioning/definitions/fields.ts'
import { openToEveryone } from '../../registry/assignments.ts'
import type { Client } from '../../registry/clients.ts'
import { type Stamp, stampOf, stampsOf } from '../../registry/ownership.ts'
import { SECOND } from '../../time/clock.ts'
import { statuses } from '../api/lifecycle.ts'
import { found, links, showStamp, stamped } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { annotationsOf, idpInitiatedLogin, issuerMode, notes, visibility } from './annotations.ts'
import { LOGIN_TEMPLATE, ownSettings, refreshToken } from './app-input.ts'
import {
  authMethod,
  selfRegistered,
  showAuthMethod,
  showMetadata,
  shownMetadata,
} from './metadata.ts'
import { APPS } from './named-app.ts'

export const appObject = z.object({
  id: z.string().describe('Always its client_id.'),
  name: z.literal('oidc_client'),
  signOnMode: z.literal('OPENID_CONNECT'),
  label: z.string(),
  status: statuses.shown,
  ...stamped,
  features: z.array(z.string()),
  profile: attributes.optional(),
  visibility,
  accessibility: z.object({
    selfService: z.literal(false),
    errorRedirectUrl: z.null(),
    loginRedirectUrl: z.null(),
  }),
  credentials: z.object({
    userNameTemplate: z.object({ template: z.string(), type: z.literal('BUILT_IN') }),
    oauthClient: z.object({
      client_id: z.string(),
      client_secret: z.string().optional().describe('Only in the answer to POST and PUT.'),
      token_endpoint_auth_method: authMethod,
      pkce_required: z.boolean(),
      autoKeyRotation: z.boolean(),
    }),
  }),
  settings: z.object({
    app: z.object({}),
    implicitAssignment: z.boolean(),
    notes,
    oauthClient: shownMetadata.extend({
      wildcard_redirect: z.enum(['DISABLED', 'SUBDOMAIN']),
      refresh_token: refreshToken.optional().describe('Only with the grant type refresh_token.'),
      participate_slo: z.boolean(),
      issuer_mode: issuerMode,
      idp_initiated_login: idpInitiatedLogin,
      network: z.object({ connection: z.literal('ANYWHERE') }),
    }),
  }),
  grantor: ownSettings,
  selfRegistered,
  _links: links,
})

type AppObject = z.input<typeof appObject>

export function appUrl({ url }: ManagementServices, { id }: Client): string {
  return `${url}${APPS}/${encodeURIComponent(id)}`
}

/** A grant or a role has no dates of its own, and shows its app's. */
export async function showAppStamp({ queries }: ManagementServices, { id }: Client) {
  return showStamp(found(await stampOf(queries, 'clients', id), id, 'AppInstance'))
}

/** Without their secrets. An app that has been removed meanwhile is left out. */
export async function showApps(services: ManagementServices, clients: Client[]) {
  const ids = clients.map(({ id }) => id)
  const stamps = await stampsOf(services.queries, 'clients', ids)
  const open = await openToEveryone(services.queries, ids)
  return clients.flatMap((client) => {
    const stamp = stamps.get(client.id)
    return stamp ? [show(client, stamp, open.includes(client.id), appUrl(services, client))] : []
  })
}

export async function showApp(services: ManagementServices, client: Client): Promise<AppObject> {
  const [app] = await showApps(services, [client])
  return found(app, client.id, 'AppInstance')
}

function show(client: Client, stamp: Stamp, isOpen: boolean, self: string): AppObject {
  const annotations = annotationsOf(client)
  const transition = client.status === 'active' ? 'deactivate' : 'activate'
  return {
    id: client.id,
    name: 'oidc_client',
    signOnMode: 'OPENID_CONNECT',
    label: client.name,
    status: statuses.show(client.status),
    ...showStamp(stamp),
    features: [],
    profile: Object.keys(client.profile).length > 0 ? client.profile : undefined,
    visibility: {
      autoLaunch: false,
      autoSubmitToolbar: false,
      hide: { iOS: true, web: true },
      appLinks: { oidc_client_link: true },
      ...annotations.visibility,
    },
    accessibility: { selfService: false, errorRedirectUrl: null, loginRedirectUrl: null },
    credentials: {
      userNameTemplate: { template: LOGIN_TEMPLATE, type: 'BUILT_IN' },
      oauthClient: {
        client_id: client.id,
        token_endpoint_auth_method: showAuthMethod(client),
        pkce_required: client.requirePkce,
        autoKeyRotation: annotations.autoKeyRotation ?? true,
      },
    },
    settings: {
      app: {},
      implicitAssignment: isOpen && annotations.implicitAssignment === true,
      notes: { admin: null, enduser: null, ...annotations.notes },
      oauthClient: showOauthClient(client),
    },
    grantor: {
      issuerAudienceOnly: client.issuerAudienceOnly,
      backchannelLogoutUri: client.backchannelLogoutUri ?? null,
      requireSecondFactor: client.requireSecondFactor,
      requirePushedRequests: client.requirePushedRequests,
      requireSignedRequests: client.requireSignedRequests,
    },
    selfRegistered: client.selfRegistered,
    _links: {
      self: link(self, 'GET', 'PUT', 'DELETE'),
      users: link(`${self}/users`, 'GET', 'POST'),
      groups: link(`${self}/groups`, 'GET'),
      [transition]: link(`${self}/lifecycle/${transition}`, 'POST'),
    },
  }
}

function showOauthClient(client: Client): AppObject['settings']['oauthClient'] {
  const annotations = annotationsOf(client)
  const { frontchannelLogoutUri } = client
  return {
    ...showMetadata(client),
    frontchannel_logout_uri: frontchannelLogoutUri ?? annotations.frontchannel_logout_uri,
    participate_slo: frontchannelLogoutUri !== undefined || annotations.participate_slo === true,
    wildcard_redirect: client.wildcardRedirects ? 'SUBDOMAIN' : 'DISABLED',
    refresh_token: showRefreshToken(client),
    issuer_mode: annotations.issuer_mode ?? 'ORG_URL',
    idp_initiated_login: {
      mode: 'DISABLED',
      default_scope: [],
      ...annotations.idp_initiated_login,
    },
    network: { connection: 'ANYWHERE' },
  }
}

/** Terraform sends none for an app without the grant, and would take our defaults for a change. */
function showRefreshToken({ grantTypes, refreshToken: { rotate, gracePeriod } }: Client) {
  if (!grantTypes.includes('refresh_token')) return undefined
  return { rotation_type: rotate ? 'ROTATE' : 'STATIC', leeway: gracePeriod / SECOND } as const
}
