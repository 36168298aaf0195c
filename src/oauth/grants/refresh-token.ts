import type { Change } from '../../audit/audit-log.ts'
import { Refusal } from '../../http/refusal.ts'
import { isPublic } from '../../registry/clients.ts'
import { list, quote } from '../../text/quote.ts'
import { formatDuration } from '../../time/duration.ts'
import { deviceHashOf, repairedSecret } from '../../tokens/device-secrets.ts'
import { revokeForReuse } from '../../tokens/grant-revocation.ts'
import { type Grant, requireIssuedTo } from '../../tokens/grants.ts'
import { type RefreshToken, whyUnusable } from '../../tokens/refresh-tokens.ts'
import type { RefreshTerms } from '../../tokens/token-request.ts'
import { otherKey, requireBoundKey } from '../key-binding.ts'
import type { OAuthServices } from '../services.ts'
import { authorOf, type GrantContext, type GrantType, requestedScopes } from './grant-type.ts'

const MAX_SCOPE_LENGTH = 4096

/** RFC 6749 §6 */
export const refreshTokenGrant: GrantType = {
  name: 'refresh_token',
  subjects: ['user'],

  async prove(context, services) {
    const { refreshTokens, queries, clock } = services
    const token = await refreshTokens.find(context.parameters.require('refresh_token'))
    if (!token) throw invalidToken('No such refresh token was issued, or it expired long ago.')
    const { grant } = token
    context.trace.user = grant.user
    requireIssuedTo(context, grant, 'refresh token')
    requireBoundKey(context, grant.keyThumbprint, 'refresh token')

    const now = clock.now()
    const { gracePeriod } = context.client.refreshToken
    if (token.rotatedAt !== null && grant.revokedBecause === null) {
      const isRetry = await refreshTokens.isInGrace(queries, token, gracePeriod, now)
      if (!isRetry) throw await reused(context, services, token)
    }
    const unusable = whyUnusable(token, now)
    if (unusable) throw invalidToken(`The refresh token is no longer good. ${unusable}`)

    return {
      grant,
      scopes: narrowedScopes(context, grant),
      firstNonce: await services.codes.nonceOf(grant.id),
      commit: (terms) => renew(context, services, token, terms),
      answer: deviceSecretAgain(context, grant),
    }
  },
}

/** OpenID Connect Native SSO §3.3. Only its hash is stored, so only the one that was sent comes back. */
function deviceSecretAgain({ parameters }: GrantContext, { deviceHash }: Grant) {
  const sent = parameters.get('device_secret')
  if (sent === undefined || deviceHashOf(sent) !== deviceHash) return undefined
  return { device_secret: repairedSecret(sent) }
}

/** Narrower scopes hold for this access token only. The refresh token keeps them all. */
function narrowedScopes({ parameters, server }: GrantContext, grant: Grant): string[] {
  const scopes = requestedScopes(parameters, MAX_SCOPE_LENGTH) ?? grant.scopes
  const wider = scopes.find((scope) => !grant.scopes.includes(scope))
  if (wider === undefined) return scopes
  const { code } = server.profile.errors.widerScope
  throw new Refusal(code, 'A refresh cannot add scopes that were not granted at sign-in.', {
    cause: `The scope ${quote(wider)} is not among the granted ${list(grant.scopes)}.`,
    fix: 'Ask for it at the authorization endpoint.',
  })
}

async function renew(
  context: GrantContext,
  services: OAuthServices,
  token: RefreshToken,
  terms: RefreshTerms,
): Promise<string> {
  const { audit, refreshTokens } = services
  const { client, server } = context
  const { rotate, gracePeriod } = client.refreshToken
  const mustRotate = isPublic(client) && server.profile.rotatesPublicRefreshTokens
  const isKept = !rotate && !mustRotate && token.rotatedAt === null

  const successor = await audit.commit(authorOf(context), async (change) => {
    if (isKept) await refreshTokens.prolong(change, token, terms)
    const next = isKept
      ? token.value
      : await refreshTokens.rotate(change, token, { gracePeriod, ...terms })
    if (next !== undefined) await bindToFirstKey(change, context, services, token.grant, terms)
    return next
  })
  if (successor === undefined) throw await reused(context, services, token)
  return successor
}

/** RFC 9449 §5: a refresh token that began without a proof is bound by the first that comes with it. */
async function bindToFirstKey(
  change: Change,
  context: GrantContext,
  { refreshTokens }: OAuthServices,
  grant: Grant,
  { keyThumbprint }: RefreshTerms,
): Promise<void> {
  if (keyThumbprint === undefined || grant.keyThumbprint !== undefined) return
  const isBound = await refreshTokens.bind(change, grant, keyThumbprint)
  if (!isBound) throw otherKey(context, 'refresh token')
}

async function reused(context: GrantContext, { audit, clock }: OAuthServices, token: RefreshToken) {
  await audit.commit(authorOf(context), (change) =>
    revokeForReuse(change, context, token.grant, 'refresh token'),
  )
  const ago = formatDuration(clock.now() - (token.rotatedAt ?? clock.now()))
  return invalidToken(
    `This refresh token was replaced ${ago} ago and is past its grace, so its family is now revoked.`,
    'Store the new refresh token from each response, and use only the newest.',
  )
}

function invalidToken(cause: string, fix?: string): Refusal {
  // Okta's JS SDK drops its stored token only on exactly this text.
  return new Refusal('invalid_grant', 'The refresh token is invalid or expired.', { cause, fix })
}
