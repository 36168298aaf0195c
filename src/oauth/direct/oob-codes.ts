import type { FactorMethod } from '../../directory/factor-methods.ts'
import { CHALLENGE_LIFETIME } from '../../signin/authenticators/authenticator.ts'
import { Tickets } from '../../store/tickets.ts'
import { toSeconds } from '../../time/clock.ts'
import { POLL_INTERVAL } from '../../tokens/device-codes.ts'
import type { OAuthServices } from '../services.ts'
import type { Decoy } from './login-hint.ts'

/** What the `oob_code` of a first factor stands for. */
interface OobRequest {
  serverId: string
  clientId: string
  channel: FactorMethod
  signIn: { token: string } | Decoy
}

export function oobCodes(services: OAuthServices): Tickets<OobRequest> {
  return new Tickets(services, 'oob-code', CHALLENGE_LIFETIME)
}

/** What a client is told of a message that is on its way. A sent code is never part of it. */
export function describeOob(oobCode: string, channel: FactorMethod, numberToMatch?: string) {
  const binding =
    channel === 'push'
      ? {
          binding_method: 'transfer',
          binding_code: numberToMatch,
          interval: toSeconds(POLL_INTERVAL),
        }
      : { binding_method: 'prompt' }
  return { oob_code: oobCode, expires_in: toSeconds(CHALLENGE_LIFETIME), channel, ...binding }
}
