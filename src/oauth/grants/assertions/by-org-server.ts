import { ORG_SERVER_ID } from '../../../registry/servers.ts'
import { type ForeignJwt, signatureProblem } from '../../../tokens/foreign-jwt.ts'
import { findGrant, holdGrant, whyEnded } from '../../../tokens/grants.ts'
import { grantIdBehind, IDENTITY_GRANT_TYPE } from '../../../tokens/identity-grants.ts'
import type { ProvenGrant } from '../../../tokens/token-request.ts'
import type { OAuthServices } from '../../services.ts'
import type { GrantContext } from '../grant-type.ts'
import { derivedFrom, newGrant } from '../new-grant.ts'
import { checkIdentityGrant, invalidAssertion, refuseIf, spendAssertion } from './checks.ts'

/** An identity assertion grant that our own org server gave for an ID token. */
export async function byOrgServer(
  jwt: ForeignJwt,
  context: GrantContext,
  services: OAuthServices,
): Promise<ProvenGrant> {
  const { keys, servers, queries, clock } = services
  if (jwt.type !== IDENTITY_GRANT_TYPE) {
    throw invalidAssertion('It is another token of the org server.')
  }
  if (!context.server.trustedServers.includes(ORG_SERVER_ID)) {
    throw invalidAssertion(
      'This server does not trust the org server.',
      'Add org to `trustedServers`.',
    )
  }
  const key = await keys.findVerificationKey(servers.org, jwt.kid)
  const own = key ? [{ kid: key.jwk.kid, algorithms: [key.jwk.alg], key: key.publicKey }] : []
  refuseIf(await signatureProblem(jwt, { keys: own }))
  const scopes = checkIdentityGrant(jwt, context, clock.now())

  const parent = await findGrant(queries, grantIdBehind(jwt.claims))
  if (!parent) throw invalidAssertion('The grant behind it is gone.')
  refuseIf(whyEnded(parent))
  const proven = await newGrant(context, services, scopes, {
    ...derivedFrom(parent),
    async spend({ tx }) {
      await spendAssertion(tx, jwt, context, services)
      if (!(await holdGrant(tx, parent.id))) throw invalidAssertion('It was revoked a moment ago.')
    },
  })
  return {
    ...proven,
    facts: { assertionIssuer: servers.org.issuer, assertionSubject: parent.userId },
  }
}
