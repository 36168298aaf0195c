import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import { sharesDevices } from '../registry/grant-types.ts'
import { API_SCOPES, isBuiltInScope, isClaimScope } from '../registry/scopes.ts'
import type { AuthorizationServer, Servers } from '../registry/servers.ts'
import { list, quote } from '../text/quote.ts'
import { didYouMean } from '../text/spelling.ts'

export interface ScopeRequest {
  server: AuthorizationServer
  client: Client
  /** Left out when the client named none. */
  scopes?: string[]
}

/** The scopes to put before the policy: those asked for if they are sound, or the defaults. */
export async function resolveScopes(
  servers: Servers,
  request: ScopeRequest,
  forUser: boolean,
): Promise<string[]> {
  const { server, client } = request
  const asked =
    request.scopes ?? defaultScopes(server, forUser).filter((name) => isOpenTo(request, name))

  const unknown = asked.find((name) => !server.scopes.has(name))
  if (unknown !== undefined) throw unknownScope(unknown, server, await servers.all())
  requireOpenScopes(request, asked)
  if (server.isOrg) requireGrantedApiScopes(asked, client, forUser)
  if (forUser) requireOpenidBesideClaims(asked)
  else refuseUserScopes(asked, server)

  // OIDC Core §11: offline_access is ignored where no refresh token can be issued.
  const canRefresh = client.grantTypes.includes('refresh_token')
  const scopes = canRefresh ? asked : asked.filter((name) => name !== 'offline_access')
  if (scopes.includes('device_sso')) requireNativeSso(asked, client, canRefresh)
  if (scopes.length > 0) return scopes
  throw new Refusal('invalid_scope', "The request needs a 'scope' that the server can grant.", {
    cause: `No usable scope was requested, and the server ${server.id} has no default that applies.`,
    fix: 'Send a scope parameter, or set `default: true` on one of the scopes of the server.',
  })
}

function defaultScopes(server: AuthorizationServer, forUser: boolean): string[] {
  const defaults = [...server.scopes.values()].filter((scope) => scope.default)
  const usable = defaults.filter(
    (scope) => forUser || (!isBuiltInScope(scope.name) && scope.consent !== 'required'),
  )
  return usable.map((scope) => scope.name)
}

function isOpenTo({ server, client }: ScopeRequest, scope: string): boolean {
  return !client.selfRegistered || server.selfRegistration?.scopes.includes(scope) === true
}

function requireOpenScopes(request: ScopeRequest, scopes: string[]): void {
  const refused = scopes.filter((name) => !isOpenTo(request, name))
  if (refused.length === 0) return
  const description = `A self-registered client may not have the scopes ${list(refused)}.`
  throw new Refusal('invalid_scope', description, {
    fix: `Ask for less, or add them to \`selfRegistration.scopes\` of the server ${request.server.id}.`,
  })
}

function requireOpenidBesideClaims(scopes: string[]): void {
  const claimScopes = scopes.filter(isClaimScope)
  if (claimScopes.length === 0 || scopes.includes('openid')) return
  throw new Refusal('invalid_scope', `The scopes ${list(claimScopes)} need the 'openid' scope.`, {
    fix: 'Add openid to the scope parameter.',
  })
}

/** A client's own token has nothing else. A user's opens the API only if they are an administrator. */
function requireGrantedApiScopes(scopes: string[], client: Client, forUser: boolean): void {
  const needGrant = forUser ? scopes.filter((name) => API_SCOPES.includes(name)) : scopes
  const refused = needGrant.filter((name) => !client.apiScopes.includes(name))
  if (refused.length === 0) return
  throw new Refusal('invalid_scope', `The client may not have the scopes ${list(refused)}.`, {
    fix: "Grantor's API scopes are given only to a client that was granted them, as by `apiScopes`.",
  })
}

function requireNativeSso(scopes: string[], client: Client, canRefresh: boolean): void {
  if (!sharesDevices(client) || !canRefresh) {
    throw new Refusal('invalid_scope', "The client may not have the scope 'device_sso'.", {
      fix: 'Use a native client with the grant types refresh_token and token exchange.',
    })
  }
  if (scopes.includes('openid') && scopes.includes('offline_access')) return
  throw new Refusal('invalid_scope', "The scope 'device_sso' needs 'openid' and 'offline_access'.")
}

function refuseUserScopes(scopes: string[], server: AuthorizationServer): void {
  const personal = scopes.filter(isBuiltInScope)
  if (personal.length > 0) {
    throw new Refusal('invalid_scope', `The scopes ${list(personal)} need a signed-in user.`, {
      fix: 'With client credentials, ask only for scopes that you defined on the server.',
    })
  }
  const needConsent = scopes.filter((name) => server.scopes.get(name)?.consent === 'required')
  if (needConsent.length > 0) {
    const { code } = server.profile.errors.needsUser
    throw new Refusal(code, `The scopes ${list(needConsent)} need a user's consent.`, {
      fix: 'Set `consent: flexible` on a scope that clients may also have without a user.',
    })
  }
}

function unknownScope(name: string, server: AuthorizationServer, all: AuthorizationServer[]) {
  const elsewhere = all.find((other) => other.scopes.has(name))
  const separator = /[,+]|%20/.test(name) ? ' Separate scopes with spaces.' : ''
  const hint = elsewhere
    ? ` It exists on the server ${elsewhere.id}.`
    : separator || didYouMean(name, server.scopes.keys())
  const define = server.isOrg
    ? "use a custom server's issuer: the org server has no custom scopes"
    : `add the scope to the server ${server.id}`

  return new Refusal('invalid_scope', 'One or more scopes do not exist on this server.', {
    cause: `The scope ${quote(name)} does not exist on the server ${server.id}.${hint}`,
    fix: elsewhere ? `Use the issuer ${elsewhere.issuer}.` : `Correct the name, or ${define}.`,
  })
}
