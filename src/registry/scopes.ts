export interface Scope {
  name: string
  displayName?: string
  description?: string
  consent: 'implicit' | 'required' | 'flexible'
  /** The user may leave it out on the consent page. */
  optional: boolean
  /** Given to a request that names no scope. */
  default: boolean
  publish: boolean
}

function builtIn(name: string, displayName: string): Scope {
  return { name, displayName, consent: 'implicit', optional: false, default: false, publish: true }
}

/** The scopes that release claims about the user, and so need `openid` beside them. */
const CLAIM_SCOPES = [
  builtIn('profile', 'See your name and profile'),
  builtIn('email', 'See your email address'),
  builtIn('address', 'See your postal address'),
  builtIn('phone', 'See your phone number'),
]

const OPENID_SCOPES = [
  builtIn('openid', 'Know who you are'),
  ...CLAIM_SCOPES,
  builtIn('offline_access', 'Keep this access while you are away'),
]

export const BUILT_IN_SCOPES = [
  ...OPENID_SCOPES,
  builtIn('device_sso', 'Sign you in to related apps on this device'),
]

export const UNIVERSAL_LOGOUT_SCOPE = 'okta.universalLogout.manage'

const API_AREAS = [
  'users',
  'groups',
  'apps',
  'appGrants',
  'clients',
  'authorizationServers',
  'idps',
  'inlineHooks',
  'trustedOrigins',
  'sessions',
  'policies',
  'roles',
  'schemas',
  'apiTokens',
] as const

/** A part of the management API, with a scope to read it and, but for the log, one to change it. */
export type ApiArea = (typeof API_AREAS)[number] | 'logs'

/** The scopes of Grantor's own API, which the org server gives to the clients that list them. */
export const API_SCOPES = [
  ...API_AREAS.flatMap((area) => [`okta.${area}.read`, `okta.${area}.manage`]),
  'okta.logs.read',
  'okta.clients.register',
  UNIVERSAL_LOGOUT_SCOPE,
]

export const ORG_SCOPES = [
  ...OPENID_SCOPES,
  builtIn('groups', 'See your groups'),
  ...API_SCOPES.map((name) => ({ ...builtIn(name, name), publish: false })),
]

export function isBuiltInScope(name: string): boolean {
  return BUILT_IN_SCOPES.some((scope) => scope.name === name)
}

export function isClaimScope(name: string): boolean {
  return CLAIM_SCOPES.some((scope) => scope.name === name)
}
