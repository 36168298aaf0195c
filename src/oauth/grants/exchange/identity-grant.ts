import { Refusal } from '../../../http/refusal.ts'
import { requireEarlierConsent } from '../../../policy/consents.ts'
import { isPublic } from '../../../registry/clients.ts'
import { JWT_BEARER } from '../../../registry/grant-types.ts'
import { ORG_SERVER_ID } from '../../../registry/servers.ts'
import { withoutOfflineAccess } from '../../../tokens/identity-grants.ts'
import type { OAuthServices } from '../../services.ts'
import { type GrantContext, type GrantProof, requestedScopes } from '../grant-type.ts'
import { invalidToken, refuseActor, requireType, TOKEN_TYPES, wrongClient } from './parameters.ts'

/** At the org server: a client's ID token, for an assertion that a custom server will take. */
export async function forIdentityGrant(
  { server, client, grantType, parameters, trace }: GrantContext,
  { servers, inspector, access, queries }: OAuthServices,
): Promise<GrantProof> {
  requireType(parameters, 'requested_token_type', [TOKEN_TYPES.identityGrant])
  requireType(parameters, 'subject_token_type', [TOKEN_TYPES.id])
  if (isPublic(client)) throw wrongClient('clients with a secret or a key')
  refuseActor(parameters)

  const audience = parameters.require('audience')
  const target = (await servers.all()).find(({ issuer }) => issuer === audience)
  if (!target?.trustedServers.includes(ORG_SERVER_ID)) {
    throw new Refusal(
      'invalid_target',
      "The 'audience' is not a server that trusts the org server.",
      {
        fix: 'Send the issuer of a custom server that has org in `trustedServers`.',
      },
    )
  }

  const found = await inspector.inspect(server, parameters.require('subject_token'))
  if ('cause' in found) throw invalidToken('subject_token', found.cause)
  const { grant } = found
  if (
    found.status !== 'jwt' ||
    found.jwt.kind !== 'id' ||
    !grant ||
    found.client.id !== client.id
  ) {
    throw invalidToken('subject_token', 'It is not an ID token of this client.')
  }
  trace.user = grant.user

  // The target decides now as it will when the assertion reaches it, so that none is made in vain.
  const parties = { server: target, client, user: grant.user }
  const admission = await access.admit({
    ...parties,
    grantType: JWT_BEARER,
    scopes: requestedScopes(parameters),
  })
  const scopes = await requireEarlierConsent(queries, parties, admission.scopes)
  const facts = { grantType, audience, subjectToken: found.jwt.jti }
  return { grant, scopes: withoutOfflineAccess(scopes), facts, assertionFor: target }
}
