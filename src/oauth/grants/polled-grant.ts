import { Refusal } from '../../http/refusal.ts'
import { CIBA } from '../../registry/grant-types.ts'
import { findGrant, requireIssuedTo, whyEnded } from '../../tokens/grants.ts'
import type { OAuthServices } from '../services.ts'
import type { GrantContext, GrantType } from './grant-type.ts'
import { type OneTimeCode, redeeming, replayed } from './one-time-code.ts'

interface Wording {
  name: string
  parameter: string
  codeName: string
  descriptions: Record<'pending' | 'expired' | 'invalid', string>
}

/** A grant that the client polls for while the user decides (RFC 8628 §3.5, CIBA Core §11). */
export function polledGrant(wording: Wording): GrantType {
  return {
    name: wording.name,
    subjects: ['user'],
    prove: (context, services) => poll(wording, context, services),
  }
}

async function poll(wording: Wording, context: GrantContext, services: OAuthServices) {
  const { name, parameter, codeName, descriptions } = wording
  const invalidCode = (cause: string) =>
    new Refusal('invalid_grant', descriptions.invalid, { cause })
  const { deviceCodes, queries, clock } = services
  const found = await deviceCodes.find(context.parameters.require(parameter))
  if (!found) throw invalidCode(`No such ${codeName} was issued, or it expired long ago.`)
  const isOfCiba = found.addressee !== undefined
  if (isOfCiba !== (name === CIBA)) throw invalidCode('It belongs to another grant type.')
  requireIssuedTo(context, found, codeName)

  const { status, grantId } = found
  if (status === 'denied') throw denied()
  if (status !== 'spent' && clock.now() >= found.endsAt) {
    throw new Refusal('expired_token', descriptions.expired)
  }
  if (grantId === null) {
    if (!(await deviceCodes.allowPoll(found))) throw slowDown()
    throw new Refusal('authorization_pending', descriptions.pending)
  }

  const grant = await findGrant(queries, grantId)
  if (!grant) throw invalidCode('Its grant is gone.')
  context.trace.user = grant.user
  const code: OneTimeCode = {
    name: codeName,
    grant,
    spend: (change) => deviceCodes.spend(change, found),
    refusalOfReplay: () =>
      invalidCode('It was spent before, so the tokens that it gave are now revoked.'),
    refusalOfRevoked: () => invalidCode('It was revoked a moment ago.'),
  }
  if (status === 'spent') throw await replayed(context, services, code)
  const ended = whyEnded(grant)
  if (ended) throw invalidCode(`The ${codeName} is no longer good. ${ended}`)
  return redeeming(context, services, code)
}

function denied(): Refusal {
  return new Refusal('access_denied', 'The request was denied.', {
    cause: 'The user chose Deny, or could not be granted what the client asked for.',
  })
}

function slowDown(): Refusal {
  return new Refusal('slow_down', 'Slow down the polling frequency. Please try again later.', {
    fix: 'Wait `interval` seconds between polls, and 5 more after each slow_down.',
  })
}
