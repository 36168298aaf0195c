import { Refusal } from '../../http/refusal.ts'
import { formatDuration } from '../../time/duration.ts'
import type { StoredCode } from '../../tokens/authorization-codes.ts'
import { requireIssuedTo, whyEnded } from '../../tokens/grants.ts'
import { requireBoundKey } from '../key-binding.ts'
import { checkVerifier } from '../pkce.ts'
import type { OAuthServices } from '../services.ts'
import { describeMismatch } from '../uri-mismatch.ts'
import type { GrantType } from './grant-type.ts'
import { type OneTimeCode, redeeming, replayed } from './one-time-code.ts'

/** RFC 6749 §4.1.3 */
export const authorizationCodeGrant: GrantType = {
  name: 'authorization_code',
  subjects: ['user'],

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
    requireBoundKey(context, binding.keyThumbprint, 'authorization code')

    const once = asOneTimeCode(code, services)
    if (code.spentAt !== null) throw await replayed(context, services, once)
    const overdue = services.clock.now() - code.expiresAt
    if (overdue >= 0) throw invalidCode(`The code expired ${formatDuration(overdue)} ago.`)
    const ended = whyEnded(grant)
    if (ended) throw invalidCode(`The code is no longer good. ${ended}`)

    return { authorization: binding, ...redeeming(context, services, once) }
  },
}

function asOneTimeCode(code: StoredCode, { codes, clock }: OAuthServices): OneTimeCode {
  return {
    name: 'code',
    grant: code.grant,
    spend: (change) => codes.spend(change, code),
    refusalOfRevoked: () => invalidCode('The code was revoked a moment ago.'),
    refusalOfReplay() {
      const ago = formatDuration(clock.now() - (code.spentAt ?? clock.now()))
      return invalidCode(
        `This code was spent ${ago} ago, so the tokens that it gave are now revoked.`,
        'Redeem each code once. Look for a callback that runs twice, as on a reload.',
      )
    },
  }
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
