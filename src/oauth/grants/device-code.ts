import { Refusal } from '../../http/refusal.ts'
import { DEVICE_CODE } from '../../registry/grant-types.ts'
import { findGrant, requireIssuedTo, whyEnded } from '../../tokens/grants.ts'
import type { GrantType } from './grant-type.ts'
import { type OneTimeCode, redeeming, replayed } from './one-time-code.ts'

/** RFC 8628 §3.4 and §3.5 */
export const deviceCodeGrant: GrantType = {
  name: DEVICE_CODE,
  subjects: ['user'],

  async prove(context, services) {
    const { deviceCodes, queries, clock } = services
    const found = await deviceCodes.find(context.parameters.require('device_code'))
    if (!found) throw invalidCode('No such device code was issued, or it expired long ago.')
    requireIssuedTo(context, found, 'device code')

    const { status, grantId } = found
    if (status === 'denied') {
      throw new Refusal('access_denied', 'The request was denied.', {
        cause: 'The user chose Deny, or may not use this client.',
      })
    }
    if (status !== 'spent' && clock.now() >= found.endsAt) {
      throw new Refusal('expired_token', 'The device code has expired.')
    }
    if (grantId === null) throw (await deviceCodes.allowPoll(found)) ? pending() : slowDown()

    const grant = await findGrant(queries, grantId)
    if (!grant) throw invalidCode('Its grant is gone.')
    context.trace.user = grant.user
    const code: OneTimeCode = {
      name: 'device code',
      grant,
      spend: (change) => deviceCodes.spend(change, found),
      refusalOfReplay: () =>
        invalidCode('It was spent before, so the tokens that it gave are now revoked.'),
      refusalOfRevoked: () => invalidCode('It was revoked a moment ago.'),
    }
    if (status === 'spent') throw await replayed(context, services, code)
    const ended = whyEnded(grant)
    if (ended) throw invalidCode(`The device code is no longer good. ${ended}`)
    return redeeming(context, services, code)
  },
}

function pending(): Refusal {
  const description = 'The device authorization is pending. Please try again later.'
  return new Refusal('authorization_pending', description)
}

function slowDown(): Refusal {
  return new Refusal('slow_down', 'Slow down the polling frequency. Please try again later.', {
    fix: 'Wait `interval` seconds between polls, and 5 more after each slow_down.',
  })
}

function invalidCode(cause: string): Refusal {
  return new Refusal('invalid_grant', 'The device code is invalid or has expired.', { cause })
}
