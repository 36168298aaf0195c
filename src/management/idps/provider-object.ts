import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { clockSkewOf } from '../../policy/vouching.ts'
import type {
  IdentityProvider,
  SamlProvider,
  SocialProvider,
} from '../../registry/identity-providers.ts'
import { kidOf } from '../../registry/provider-certificates.ts'
import { callbackPathOf } from '../../signin/federation/federation.ts'
import { isJsonObject } from '../../store/json.ts'
import type { Queries } from '../../store/tables.ts'
import type { Context } from '../api/operation.ts'
import { hasScope } from '../caller.ts'
import { documentObject } from '../documents/resource.ts'
import { showGroups } from './group-mapping.ts'
import { OKTA_TYPES } from './provider-body.ts'
import { ownSettingsOf, SAML_TEMPLATE, USUAL_TEMPLATE } from './provider-input.ts'

const members = z.looseObject({})

export const providerObject = documentObject.extend({
  type: z.enum(OKTA_TYPES),
  issuerMode: z.unknown(),
  protocol: z.looseObject({
    type: z.enum(['OIDC', 'OAUTH2', 'SAML2']),
    endpoints: members,
    credentials: members,
  }),
  policy: z.object({
    provisioning: members,
    accountLink: members,
    subject: members,
    maxClockSkew: z.int(),
  }),
  grantor: members.describe('The keys of the config file that Okta has no member for.'),
})

export const OKTA_TYPE_OF = {
  oidc: 'OIDC',
  okta: 'OIDC',
  oauth2: 'OIDC',
  google: 'GOOGLE',
  microsoft: 'MICROSOFT',
  github: 'GITHUB',
  saml: 'SAML2',
} as const

/** What a provider shows beyond the members of every document. */
export async function showProvider(provider: IdentityProvider, { services, caller }: Context) {
  const { issuerMode = 'ORG_URL', algorithms, relayState, settings = {} } = provider.cosmetic ?? {}
  const protocol =
    provider.type === 'saml'
      ? samlProtocol(provider)
      : socialProtocol(provider, hasScope(caller, 'okta.idps.manage'))
  return {
    type: OKTA_TYPE_OF[provider.type],
    issuerMode,
    protocol: { ...protocol, algorithms, relayState, settings },
    policy: await showPolicy(services.queries, provider),
    grantor: ownSettingsOf(provider),
  }
}

export function providerLinks(provider: IdentityProvider, url: string) {
  const users = link(`${url}/api/v1/idps/${provider.id}/users`, 'GET')
  if (provider.type === 'saml') return { users }
  const query =
    'client_id={clientId}&response_type={responseType}&response_mode={responseMode}' +
    '&scope={scopes}&redirect_uri={redirectUri}&state={state}&nonce={nonce}'
  return {
    users,
    authorize: link(`${url}/oauth2/v1/authorize?idp=${provider.id}&${query}`, 'GET'),
    clientRedirectUri: link(url + callbackPathOf(provider), 'GET'),
  }
}

function samlProtocol({ issuer, audience, certificates, cosmetic = {} }: SamlProvider) {
  const [kid, ...additionalKids] = certificates.map(kidOf)
  return {
    type: 'SAML2' as const,
    endpoints: { sso: cosmetic.sso, acs: cosmetic.acs },
    credentials: { trust: { issuer, audience: audience ?? null, kid, additionalKids } },
  }
}

function socialProtocol(provider: SocialProvider, showsSecret: boolean) {
  const { type, issuer, scopes, clientId, clientSecret, cosmetic = {} } = provider
  const urls = type === 'oauth2' ? provider.endpoints : provider.openIdEndpoints
  const bindings = isJsonObject(cosmetic.bindings) ? cosmetic.bindings : {}
  const endpoint = (name: string, url: string | undefined, usual = 'HTTP-REDIRECT') =>
    url && { url, binding: bindings[name] ?? usual }
  const client = {
    client_id: clientId,
    client_secret: showsSecret ? clientSecret : undefined,
    pkce_required: cosmetic.pkce,
  }
  return {
    type: provider.endpoints ? ('OAUTH2' as const) : ('OIDC' as const),
    issuer: { url: issuer },
    scopes,
    endpoints: {
      authorization: endpoint('authorization', urls?.authorization),
      token: endpoint('token', urls?.token, 'HTTP-POST'),
      userInfo: endpoint('userInfo', urls?.userinfo),
      jwks: endpoint('jwks', provider.openIdEndpoints?.jwks),
    },
    credentials: { client },
  }
}

async function showPolicy(queries: Queries, provider: IdentityProvider) {
  const social = provider.type === 'saml' ? undefined : provider
  const template = social ? (social.login ?? USUAL_TEMPLATE) : SAML_TEMPLATE
  return {
    provisioning: {
      action: social?.createUsers ? 'AUTO' : 'DISABLED',
      profileMaster: social !== undefined && social.updateProfile !== false,
      groups: await showGroups(queries, social?.groups ?? {}),
      conditions: { deprovisioned: { action: 'NONE' }, suspended: { action: 'NONE' } },
    },
    accountLink: { action: social?.linkAccounts === false ? 'DISABLED' : 'AUTO', filter: null },
    subject: {
      userNameTemplate: { template },
      filter: provider.loginPattern ?? null,
      matchType: 'USERNAME',
      matchAttribute: null,
    },
    maxClockSkew: clockSkewOf(provider),
  }
}
