import type { Change } from '../../audit/audit-log.ts'
import { hasSecondFactor } from '../../directory/factors.ts'
import type { User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { requireEarlierConsent } from '../../policy/consents.ts'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import { orderedId } from '../../secrets/ids.ts'
import { noteAppSession } from '../../signin/logout/app-sessions.ts'
import { quote } from '../../text/quote.ts'
import { type Grant, insertGrant } from '../../tokens/grants.ts'
import type { ProvenGrant } from '../../tokens/token-request.ts'
import type { OAuthServices } from '../services.ts'
import { authorOf, type GrantContext } from './grant-type.ts'

/** Who the user is, and how that was shown. */
export type Vouching = Pick<Grant, 'user' | 'amr' | 'signedInAt'> &
  Partial<
    Pick<Grant, 'sessionId' | 'acr' | 'providerId' | 'parentId' | 'deviceHash' | 'refreshEndsAt'>
  > & {
    /** Spends or holds what was presented, in the transaction that stores the grant. It may refuse. */
    spend(change: Change): Promise<void>
  }

/** For grant types that begin at the token endpoint. Nothing is stored until the tokens are ready. */
export async function newGrant(
  context: GrantContext,
  { access, audit, queries, refreshTokens, clock, random }: OAuthServices,
  requested: string[] | undefined,
  { spend, ...vouching }: Vouching,
): Promise<ProvenGrant & { grant: Grant }> {
  const { server, client, grantType, trace } = context
  const parties = { server, client, user: vouching.user }
  trace.user = vouching.user

  const admission = await access.admit({ ...parties, grantType, scopes: requested })
  const scopes = await requireEarlierConsent(queries, parties, admission.scopes)

  const grant: Grant = {
    id: orderedId('grant', clock.now(), random),
    serverId: server.id,
    clientId: client.id,
    userId: vouching.user.id,
    grantType,
    scopes,
    resources: context.resources,
    sessionId: null,
    refreshEndsAt: null,
    revokedBecause: null,
    ...vouching,
  }
  const commit: ProvenGrant['commit'] = (terms, withRefreshToken) =>
    audit.commit(authorOf(context), async (change) => {
      await access.confirm(change.tx, parties)
      await spend(change)
      await insertGrant(change, grant.id, grant, change.now + MAX_TOKEN_LIFETIME)
      await noteAppSession(change, client, grant)
      return withRefreshToken ? refreshTokens.start(change, grant, terms) : undefined
    })
  return { grant, scopes, commit }
}

/** The same sign-in as the parent's, neither newer nor stronger. */
export function derivedFrom({
  id,
  user,
  amr,
  signedInAt,
  acr,
  providerId,
}: Grant): Omit<Vouching, 'spend'> {
  return { parentId: id, user, amr, signedInAt, acr, providerId }
}

/** Another party's word for a user. It can't be followed by a second factor, so it must be enough. */
export async function vouchedBy(
  { id, name, satisfiesMfa }: { id: string; name: string; satisfiesMfa: boolean },
  user: User,
  { factors, queries }: Pick<OAuthServices, 'factors' | 'queries'>,
): Promise<Pick<Vouching, 'user' | 'amr' | 'providerId'>> {
  if (satisfiesMfa || !hasSecondFactor(await factors.ofUser(queries, user.id))) {
    return { user, amr: satisfiesMfa ? ['mfa'] : [], providerId: id }
  }
  throw new Refusal('invalid_grant', 'The user must sign in with a second factor.', {
    cause: `${user.login} has a second factor, which an assertion of ${quote(name)} would pass over.`,
    fix: 'If it asks for two factors itself, set `satisfiesMfa: true` on it.',
  })
}
