import { clientParty } from '../../audit/event.ts'
import { Refusal } from '../../http/refusal.ts'
import { type Lifetimes, MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import { formatDuration } from '../../time/duration.ts'
import type { StoredCode } from '../../tokens/authorization-codes.ts'
import { keepGrantUntil, requireIssuedTo, revokeForReuse, whyEnded } from '../../tokens/grants.ts'
import { checkVerifier } from '../pkce.ts'
import type { OAuthServices } from '../services.ts'
import { describeMismatch } from '../uri-mismatch.ts'
import type { GrantContext, GrantType } from './grant-type.ts'

/** RFC 6749 §4.1.3 */
export const authorizationCodeGrant: GrantType = {
  name: 'authorization_code',
  hasUser: true,

  async prove(context, services) {
    const { parameters, server, trace } = context
    const code = await services.codes.find(parameters.require('code'))
    if (!code) throw invalidCode('No such code was issued, or it expired long ago.')
    const { grant, binding } = code
    trace.user = grant.user

    // These come first, so that somebody who has only seen a code can't revoke what it gave.
    requireIssuedTo(context, grant, 'code')
    requireSameRedirectUri(binding.redirectUri, parameters.get('redirect_uri'))
    checkVerifier(server.profile, binding.codeChallenge, parameters.get('code_verifier'))

    if (code.spentAt !== null) throw await replayed(context, services, code)
    const overdue = services.clock.now() - code.expiresAt
    if (overdue >= 0) throw invalidCode(`The code expired ${formatDuration(overdue)} ago.`)
    const ended = whyEnded(grant)
    if (ended) throw invalidCode(`The code is no longer good. ${ended}`)

    return {
      grant,
      scopes: grant.scopes,
      authorization: binding,
      commit: (lifetimes, withRefreshToken) =>
        spend(context, services, code, withRefreshToken ? lifetimes : undefined),
    }
  },
}

async function spend(
  context: GrantContext,
  services: OAuthServices,
  code: StoredCode,
  refreshLifetimes: Lifetimes | undefined,
): Promise<string | undefined> {
  const { audit, codes, refreshTokens } = services
  const author = { actor: clientParty(context.client), origin: context.trace.origin }
  const won = await audit.commit(author, async (change) => {
    if (!(await codes.spend(change, code))) return undefined
    await keepGrantUntil(change.tx, code.grant.id, change.now + MAX_TOKEN_LIFETIME)
    const starting = refreshLifetimes && refreshTokens.start(change, code.grant, refreshLifetimes)
    return { refreshToken: await starting }
  })
  if (!won) throw await replayed(context, services, code)
  return won.refreshToken
}

async function replayed(context: GrantContext, { audit, clock }: OAuthServices, code: StoredCode) {
  const author = { actor: clientParty(context.client), origin: context.trace.origin }
  await audit.commit(author, (change) => revokeForReuse(change, context, code.grant, 'code'))
  const ago = formatDuration(clock.now() - (code.spentAt ?? clock.now()))
  return invalidCode(
    `This code was spent ${ago} ago, so the tokens that it gave are now revoked.`,
    'Redeem each code once. Look for a callback that runs twice, as on a reload.',
  )
}

function requireSameRedirectUri(expected: string, sent: string | undefined): void {
  if (sent === expected) return
  const description = "The 'redirect_uri' is not the one of the authorization request."
  throw new Refusal('invalid_grant', description, {
    cause: `${description} ${sent ? describeMismatch(sent, [expected]) : 'None was sent.'}`,
    fix: 'Send the same redirect_uri in both requests.',
  })
}

function invalidCode(cause: string, fix?: string): Refusal {
  const description = 'The authorization code is invalid or has expired.'
  return new Refusal('invalid_grant', description, { cause, fix })
}
