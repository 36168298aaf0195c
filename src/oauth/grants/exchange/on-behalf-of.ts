import { Refusal } from '../../../http/refusal.ts'
import { type Client, isPublic } from '../../../registry/clients.ts'
import { isBuiltInScope } from '../../../registry/scopes.ts'
import type { AuthorizationServer, Servers } from '../../../registry/servers.ts'
import { list } from '../../../text/quote.ts'
import { decodeForeignJwt } from '../../../tokens/foreign-jwt.ts'
import { holdGrant } from '../../../tokens/grants.ts'
import type { OAuthServices } from '../../services.ts'
import { type GrantContext, type GrantProof, requestedScopes } from '../grant-type.ts'
import { derivedFrom, newGrant } from '../new-grant.ts'
import { invalidToken, refuseActor, wrongClient } from './parameters.ts'

/** An API trades the access token that it was called with for one that it can call the next API with. */
export async function onBehalfOfUser(
  context: GrantContext,
  services: OAuthServices,
): Promise<GrantProof> {
  const { server, client, parameters } = context
  requireService(client)
  const scopes = requestedScopes(parameters)
  refuseBuiltInScopes(scopes ?? [])
  refuseActor(parameters)

  const token = parameters.require('subject_token')
  const source = await trustedIssuerOf(token, server, services.servers)
  const found = await services.inspector.inspect(source, token)
  if ('cause' in found) throw invalidToken('subject_token', found.cause)
  const parent = found.grant
  if (found.status !== 'jwt' || found.jwt.kind !== 'access' || !parent) {
    throw invalidToken('subject_token', "It is not a user's access token.")
  }

  const proven = await newGrant(context, services, scopes, {
    ...derivedFrom(parent),
    async spend({ tx }) {
      if (!(await holdGrant(tx, parent.id))) {
        throw invalidToken('subject_token', 'It was just revoked.')
      }
    },
  })
  // The server's default scopes may hold some too.
  refuseBuiltInScopes(proven.grant.scopes)
  // Otherwise a service could trade its own tokens for ever.
  const notAfter = parent.parentId === undefined ? undefined : found.jwt.expiresAt
  return {
    ...proven,
    notAfter,
    facts: { subjectToken: found.jwt.jti, subjectClient: found.client.id },
  }
}

export function requireService(client: Client): void {
  if (client.type !== 'service' || isPublic(client)) {
    throw wrongClient('service clients with a secret or a key')
  }
}

export function refuseBuiltInScopes(scopes: string[]): void {
  const personal = scopes.filter(isBuiltInScope)
  if (personal.length === 0) return
  throw new Refusal(
    'invalid_scope',
    `The scopes ${list(personal)} cannot be got by this exchange.`,
    {
      fix: 'Ask only for scopes that you defined on the server.',
    },
  )
}

/** The server that the token names. Its signature is checked next. */
async function trustedIssuerOf(token: string, server: AuthorizationServer, servers: Servers) {
  const issuer = decodeForeignJwt(token)?.claims.iss
  const source = (await servers.all()).find((other) => other.issuer === issuer) ?? server
  if (source.id === server.id || server.trustedServers.includes(source.id)) return source
  const { code, status } = server.profile.errors.untrustedServer
  throw new Refusal(code, "The 'subject_token' issuer isn't a trusted authorization server.", {
    status,
    fix: `Add ${source.id} to \`trustedServers\` of the server ${server.id}.`,
  })
}
