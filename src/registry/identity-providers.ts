import { nameKey } from '../directory/names.ts'
import { fitsPattern } from '../text/wildcards.ts'
import type { Documents } from './documents.ts'

/** A SAML 2.0 identity provider, whose assertions are accepted as a grant (RFC 7522). */
export interface SamlProvider {
  type: 'saml'
  id: string
  name: string
  issuer: string
  /** In PEM form. There are two while the provider changes its key. */
  certificates: string[]
  /** Left out: the issuer or the token endpoint of the server that is called. */
  audience?: string
  /** The logins that it may vouch for, as patterns in which `*` stands for any text. */
  logins: string[]
  satisfiesMfa: boolean
  /** Left out: every client that has the grant type. */
  clients?: string[]
}

export type IdentityProvider = SamlProvider
export type IdentityProviders = Documents<IdentityProvider>

export function servesClient({ clients }: IdentityProvider, clientId: string): boolean {
  return clients?.includes(clientId) ?? true
}

export function mayVouchFor({ logins }: IdentityProvider, login: string): boolean {
  return logins.some((pattern) => fitsPattern(nameKey(login), nameKey(pattern)))
}
