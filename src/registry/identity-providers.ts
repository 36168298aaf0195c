import { nameKey } from '../directory/names.ts'
import { fitsPattern } from '../text/wildcards.ts'
import type { Documents } from './documents.ts'

interface Provider {
  id: string
  name: string
  issuer: string
  /** The logins that it may vouch for, as patterns in which `*` stands for any text. */
  logins: string[]
  satisfiesMfa: boolean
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
  /** Plain OAuth 2 only. An OpenID provider's are discovered. */
  endpoints?: { authorization: string; token: string; userinfo: string; emails?: string }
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

export async function samlProviders(providers: IdentityProviders): Promise<SamlProvider[]> {
  return (await providers.all()).filter((provider) => provider.type === 'saml')
}

export async function socialProviders(providers: IdentityProviders): Promise<SocialProvider[]> {
  return (await providers.all()).filter((provider) => provider.type !== 'saml')
}

export function servesClient({ clients }: SamlProvider, clientId: string): boolean {
  return clients?.includes(clientId) ?? true
}

export function mayVouchFor({ logins }: IdentityProvider, login: string): boolean {
  return logins.some((pattern) => fitsPattern(nameKey(login), nameKey(pattern)))
}

export function providerParty({ id, name }: IdentityProvider) {
  return { type: 'IdentityProvider', id, displayName: name }
}
