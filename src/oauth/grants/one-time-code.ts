import type { Change } from '../../audit/audit-log.ts'
import type { Refusal } from '../../http/refusal.ts'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import { revokeForReuse } from '../../tokens/grant-revocation.ts'
import { type Grant, holdGrant } from '../../tokens/grants.ts'
import type { ProvenGrant } from '../../tokens/token-request.ts'
import type { OAuthServices } from '../services.ts'
import { authorOf, type GrantContext } from './grant-type.ts'

/** A code that stands for a grant which the user has already made. */
export interface OneTimeCode {
  name: string
  grant: Grant
  /** Whether this caller was the first. */
  spend(change: Change): Promise<boolean>
  refusalOfReplay(): Refusal
  refusalOfRevoked(): Refusal
}

export function redeeming(
  context: GrantContext,
  services: OAuthServices,
  code: OneTimeCode,
): ProvenGrant {
  const { audit, refreshTokens } = services
  const { grant } = code
  const commit: ProvenGrant['commit'] = async (terms, withRefreshToken) => {
    const won = await audit.commit(authorOf(context), async (change) => {
      if (!(await code.spend(change))) return undefined
      const keptUntil = change.now + MAX_TOKEN_LIFETIME
      if (!(await holdGrant(change.tx, grant.id, keptUntil))) throw code.refusalOfRevoked()
      return {
        refreshToken: withRefreshToken
          ? await refreshTokens.start(change, grant, terms)
          : undefined,
      }
    })
    if (!won) throw await replayed(context, services, code)
    return won.refreshToken
  }
  return { grant, scopes: grant.scopes, commit }
}

/** Revokes what the code gave, and returns the refusal for its second use. */
export async function replayed(context: GrantContext, { audit }: OAuthServices, code: OneTimeCode) {
  await audit.commit(authorOf(context), (change) =>
    revokeForReuse(change, context, code.grant, code.name),
  )
  return code.refusalOfReplay()
}
