import { Refusal } from '../../../http/refusal.ts'
import { senderOf } from '../../../http/senders.ts'
import { isPublic } from '../../../registry/clients.ts'
import type { Queries } from '../../../store/tables.ts'
import {
  audienceProblem,
  type ForeignJwt,
  replayableUntil,
  textIn,
  timeProblem,
} from '../../../tokens/foreign-jwt.ts'
import { IDENTITY_GRANT_LIFETIME, withoutOfflineAccess } from '../../../tokens/identity-grants.ts'
import type { OAuthServices } from '../../services.ts'
import type { GrantContext } from '../grant-type.ts'

export function invalidAssertion(problem: string, fix?: string): Refusal {
  const cause = `The assertion is not good. ${problem}`
  return new Refusal('invalid_grant', "'assertion' is not a JWT that this client may use.", {
    cause,
    fix,
  })
}

export function refuseIf(problem: string | undefined): void {
  if (problem !== undefined) throw invalidAssertion(problem)
}

export async function spendAssertion(
  tx: Queries,
  jwt: ForeignJwt,
  { trace }: GrantContext,
  { spentIds }: OAuthServices,
): Promise<void> {
  // Without a jti, what was signed names it. Its signature can't: one message has several.
  const id = textIn(jwt.claims, 'jti') ?? jwt.text.slice(0, jwt.text.lastIndexOf('.'))
  const once = { issuer: String(jwt.claims.iss), id, expiresAt: replayableUntil(jwt) }
  if (await spentIds.spend(tx, { kind: 'jwt-assertion', ...once }, senderOf(trace))) return
  throw invalidAssertion('It has been used before.', 'Get a new one for each request.')
}

/** Checks an identity assertion grant (ID-JAG), and returns the scopes that it brings. */
export function checkIdentityGrant(jwt: ForeignJwt, context: GrantContext, now: number): string[] {
  const { server, client, parameters } = context
  if (parameters.has('scope')) {
    throw new Refusal(
      'invalid_request',
      "This assertion brings its own scopes, so send no 'scope'.",
    )
  }
  refuseIf(audienceProblem(jwt, [server.issuer]) ?? timeProblem(jwt, now, IDENTITY_GRANT_LIFETIME))
  if (isPublic(client)) throw invalidAssertion('Only a client with a secret or a key may use it.')
  if (jwt.claims.client_id !== client.id) throw invalidAssertion('It is for another client.')
  const scopes = textIn(jwt.claims, 'scope')?.split(' ').filter(Boolean) ?? []
  if (!textIn(jwt.claims, 'jti') || scopes.length === 0) {
    throw invalidAssertion('It lacks jti or scope.')
  }
  return withoutOfflineAccess([...new Set(scopes)])
}
