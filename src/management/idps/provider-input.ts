import { providerConfig } from '../../provisioning/documents/identity-providers.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { IdentityProvider, SocialProvider } from '../../registry/identity-providers.ts'
import { quote } from '../../text/quote.ts'
import { formatDuration } from '../../time/duration.ts'
import { statusIn } from '../documents/resource.ts'
import { actionOf, toMapping } from './group-mapping.ts'
import { OWN_KEYS, type ProviderBody } from './provider-body.ts'

export const USUAL_TEMPLATE = 'idpuser.email'
export const SAML_TEMPLATE = 'idpuser.subjectNameId'

/** Okta renames a provider's claims before a template reads them. Here these would be null. */
const OKTA_ATTRIBUTE =
  /idpuser\.(externalId|(first|middle|last|display|nick|user|userPrincipal)Name|preferredUsername|subjectNameId)\b/

const SOCIAL_TYPES: Record<string, SocialProvider['type']> = {
  'OIDC OIDC': 'oidc',
  'OIDC OAUTH2': 'oauth2',
  'GOOGLE OIDC': 'google',
  'MICROSOFT OIDC': 'microsoft',
  'GITHUB OAUTH2': 'github',
}

/** Finds what Okta's object names by id. */
export interface Lookups {
  groupName(id: string): Promise<string | undefined>
  certificate(kid: string): Promise<string | undefined>
}

/** The config file's keys that a provider shows under `grantor`. */
export function ownSettingsOf(provider: IdentityProvider): Record<string, unknown> {
  const hasOktaGroups = provider.type !== 'saml' && actionOf(provider.groups) !== undefined
  const isOwn = (key: string) => OWN_KEYS.includes(key) && !(key === 'groups' && hasOktaGroups)
  return Object.fromEntries(Object.entries(providerConfig(provider)).filter(([key]) => isOwn(key)))
}

/** Okta's object as an entry of `identityProviders`. What would mean something else is refused. */
export async function toProviderInput(
  lookups: Lookups,
  body: ProviderBody,
  known?: IdentityProvider,
) {
  const { name, issuerMode, protocol, policy } = body
  const own = { ...(known && ownSettingsOf(known)), ...body.grantor }
  const specific =
    body.type === 'SAML2'
      ? await samlKeysOf(lookups, body)
      : await socialKeysOf(lookups, body, known?.type === 'saml' ? undefined : known)
  const { algorithms, settings, relayState, endpoints, credentials } = protocol
  const pkce = credentials.client?.pkce_required
  const skew = policy.maxClockSkew
  return withoutNulls({
    name,
    status: statusIn(body),
    ...own,
    logins: own.logins ?? ['*'],
    loginPattern: policy.subject.filter || undefined,
    maxClockSkew: typeof skew === 'number' ? formatDuration(skew) : undefined,
    cosmetic: withoutNulls({
      issuerMode,
      algorithms,
      settings,
      relayState,
      pkce,
      ...bindingsOf(endpoints),
    }),
    ...withoutNulls(specific),
  })
}

async function samlKeysOf(lookups: Lookups, { protocol, policy }: ProviderBody) {
  const { provisioning, accountLink, subject } = policy
  const why = 'since a SAML assertion vouches for the user whose login is its NameID'
  const demand = (field: string, value: unknown, wanted: string | boolean) => {
    if (value !== wanted) throw new ProvisioningError(`Must be ${wanted}, ${why}.`, field)
  }
  demand('protocol.type', protocol.type, 'SAML2')
  demand('policy.provisioning.action', provisioning.action, 'DISABLED')
  demand('policy.provisioning.profileMaster', provisioning.profileMaster ?? false, false)
  demand('policy.provisioning.groups.action', provisioning.groups?.action ?? 'NONE', 'NONE')
  demand('policy.accountLink.action', accountLink.action, 'AUTO')
  demand('policy.subject.userNameTemplate', subject.userNameTemplate.template, SAML_TEMPLATE)

  const { issuer, audience, kid, additionalKids } = protocol.credentials.trust ?? {}
  const certificates: string[] = []
  for (const wanted of [kid ?? '', ...(additionalKids ?? [])]) {
    const certificate = await lookups.certificate(wanted)
    const missing = `There is no key ${quote(wanted)}.`
    if (!certificate) throw new ProvisioningError(missing, 'protocol.credentials.trust.kid')
    certificates.push(certificate)
  }
  return { type: 'saml', issuer, audience: audience || undefined, certificates }
}

async function socialKeysOf(lookups: Lookups, body: ProviderBody, known?: SocialProvider) {
  const { protocol, policy } = body
  const type = SOCIAL_TYPES[`${body.type} ${protocol.type}`]
  if (!type) throw new ProvisioningError(`${body.type} does not speak this.`, 'protocol.type')
  const { request, response } = protocol.algorithms ?? {}
  if ((request?.signature?.scope ?? 'NONE') !== 'NONE' || response?.signature) {
    const message = "Grantor signs no request to a provider. Set the request's scope to NONE."
    throw new ProvisioningError(message, 'protocol.algorithms')
  }
  const { client } = protocol.credentials
  return {
    type: type === 'oidc' && known?.type === 'okta' ? known.type : type,
    issuer: issuerOf(body, known),
    endpoints: endpointsOf(protocol.endpoints),
    clientId: client?.client_id,
    clientSecret: client?.client_secret || undefined,
    scopes: protocol.scopes,
    createUsers: policy.provisioning.action === 'AUTO',
    updateProfile: policy.provisioning.profileMaster ?? false,
    login: loginOf(policy.subject.userNameTemplate.template, known),
    ...linkingOf(body, known),
    groups: await groupsOf(lookups, body),
  }
}

/** That of Microsoft and GitHub follows from their own keys. */
function issuerOf({ type, protocol }: ProviderBody, known?: SocialProvider) {
  const given = protocol.issuer?.url || undefined
  if (type === 'OIDC') return given
  if (type === 'GOOGLE') return given ?? known?.issuer
  if (given === undefined || given === known?.issuer) return undefined
  throw new ProvisioningError('Set `grantor.tenant` or `grantor.url` instead.', 'protocol.issuer')
}

function endpointsOf(endpoints: ProviderBody['protocol']['endpoints']) {
  const urls = withoutNulls({
    authorization: endpoints?.authorization?.url,
    token: endpoints?.token?.url,
    userinfo: endpoints?.userInfo?.url,
    jwks: endpoints?.jwks?.url,
  })
  return Object.keys(urls).length > 0 ? urls : undefined
}

function bindingsOf(endpoints: ProviderBody['protocol']['endpoints']) {
  const { sso, acs, authorization, token, userInfo, jwks } = endpoints ?? {}
  const bindings = withoutNulls({
    authorization: authorization?.binding,
    token: token?.binding,
    userInfo: userInfo?.binding,
    jwks: jwks?.binding,
  })
  return { sso, acs, bindings }
}

function loginOf(template: string, known?: SocialProvider): string | undefined {
  if (template === known?.login) return template
  if (template === USUAL_TEMPLATE) return undefined
  if (!OKTA_ATTRIBUTE.test(template)) return template
  const message = "`idpuser` holds the provider's own claims, such as sub and given_name."
  throw new ProvisioningError(message, 'policy.subject.userNameTemplate')
}

/** Okta's AUTO hands an account to whoever the provider gives its login. That is never assumed. */
function linkingOf({ policy, grantor }: ProviderBody, known?: SocialProvider) {
  if (policy.accountLink.action === 'DISABLED') {
    return { linkAccounts: false, linkByEmail: grantor?.linkByEmail ?? [] }
  }
  const linksAlready = known !== undefined && known.linkAccounts !== false
  if (linksAlready || grantor?.linkByEmail) return {}
  throw new ProvisioningError(
    'Grantor does not link accounts by login alone. Use DISABLED, or set `grantor.linkByEmail` to ' +
      'the domains in which a verified address will do. With [], users sign in once to link.',
    'policy.accountLink.action',
  )
}

async function groupsOf({ groupName }: Lookups, { policy, grantor }: ProviderBody) {
  const mapping = await toMapping(groupName, policy.provisioning.groups)
  if (Object.keys(mapping).length === 0) return undefined
  if (!grantor?.groups) return mapping
  throw new ProvisioningError('Give this or `grantor.groups`.', 'policy.provisioning.groups')
}

function withoutNulls(object: object): Record<string, unknown> {
  const isGiven = (value: unknown) => value !== null && value !== undefined
  return Object.fromEntries(Object.entries(object).filter(([, value]) => isGiven(value)))
}
