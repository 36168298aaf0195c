import type { User } from '../../directory/users.ts'
import { ruleForGrant } from '../../policy/access.ts'
import { reviewConsent } from '../../policy/consents.ts'
import type { Client } from '../../registry/clients.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import type { Queries } from '../../store/tables.ts'
import { scopeOfClaim } from './user-claims.ts'

/** The claims that a client asked for by name (OIDC Core §5.5), by where it wants them. */
export interface NamedClaims {
  idToken: string[]
  userinfo: string[]
}

interface Occasion {
  server: AuthorizationServer
  client: Client
  user: User
  grantTypes: string[]
  scopes: string[]
}

/** A name is no way around a scope: it gets only what the client could have had for the asking. */
export async function allowedClaims(
  queries: Queries,
  occasion: Occasion,
  { idToken, userinfo }: NamedClaims,
): Promise<NamedClaims> {
  const needed = new Set([...idToken, ...userinfo].flatMap((name) => scopeOfClaim(name) ?? []))
  const scopes = [...occasion.scopes]
  for (const scope of needed) {
    if (scopes.includes(scope)) continue
    if (await couldHave(queries, { ...occasion, scopes }, scope)) scopes.push(scope)
  }
  // A custom claim keeps its own condition on scopes.
  const isAllowed = (name: string) => scopes.includes(scopeOfClaim(name) ?? 'openid')
  return { idToken: idToken.filter(isAllowed), userinfo: userinfo.filter(isAllowed) }
}

async function couldHave(queries: Queries, occasion: Occasion, scope: string): Promise<boolean> {
  const { server, client, user, grantTypes } = occasion
  // The consent page lists scopes, so a user would never learn of a claim that went beyond them.
  if (client.consent !== 'trusted') return false
  const question = { clientId: client.id, user, scopes: [...occasion.scopes, scope] }
  const hasRule = (grantType: string) => ruleForGrant(server, { ...question, grantType })
  if (!grantTypes.every(hasRule)) return false
  const undeclined = (await reviewConsent(queries, occasion, [scope])).scopes
  return undeclined.includes(scope)
}
