import type { JsonObject } from '../store/json.ts'
import { type Documents, isActive, type Switchable } from './documents.ts'

interface Provider extends Switchable {
  id: string
  name: string
  issuer: string
  /** The logins that it may vouch for, as patterns in which `*` stands for any text. */
  logins: string[]
  /** An RE2 pattern that those logins must match too. */
  loginPattern?: string
  satisfiesMfa: boolean
  /** In milliseconds. Left out: what is usual for its protocol. */
  maxClockSkew?: number
  /** Members of Okta's object that have no effect here. The management API gives them back. */
  cosmetic?: JsonObject
}

/** A SAML 2.0 identity provider, whose assertions are accepted as a grant (RFC 7522). */
export interface SamlProvider extends Provider {
  type: 'saml'
  /** In PEM form. There are two while the provider changes its key. */
  certificates: string[]
  /** Left out: the issuer or the token endpoint of the server that is called. */
  audience?: string
  /** Left out: every client that has the grant type. */
  clients?: string[]
}

/** A provider to which browsers are sent to sign in. */
export interface SocialProvider extends Provider {
  type: 'oidc' | 'google' | 'microsoft' | 'okta' | 'oauth2' | 'github'
  /** Plain OAuth 2 only. */
  endpoints?: { authorization: string; token: string; userinfo: string; emails?: string }
  /** OpenID Connect only. Left out: they are discovered. */
  openIdEndpoints?: { authorization: string; token: string; jwks: string; userinfo?: string }
  /** The attribute that names a user for good. */
  subject: string
  clientId: string
  clientSecret: string
  clientAuthentication: 'client_secret_basic' | 'client_secret_post'
  scopes: string[]
  ownCallback: boolean
  showButton: boolean
  assumeFresh: boolean
  createUsers: boolean
  /** These two are true when left out. */
  updateProfile?: boolean
  linkAccounts?: boolean
  /** Domains, in lower case. */
  linkByEmail: string[]
  /** These four hold expressions over `idpuser`. */
  login?: string
  emailVerified?: string
  profile: Record<string, string>
  groups: Record<string, string>
}

export type IdentityProvider = SamlProvider | SocialProvider
export type IdentityProviders = Documents<IdentityProvider>

export async function activeProviders(providers: IdentityProviders): Promise<IdentityProvider[]> {
  return (await providers.all()).filter(isActive)
}

export async function samlProviders(providers: IdentityProviders): Promise<SamlProvider[]> {
  return (await activeProviders(providers)).filter((provider) => provider.type === 'saml')
}

export async function socialProviders(providers: IdentityProviders): Promise<SocialProvider[]> {
  return (await activeProviders(providers)).filter((provider) => provider.type !== 'saml')
}

export function servesClient({ clients }: SamlProvider, clientId: string): boolean {
  return clients?.includes(clientId) ?? true
}

export function providerParty({ id, name }: IdentityProvider) {
  return { type: 'IdentityProvider', id, displayName: name }
}
