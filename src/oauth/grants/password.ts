import { Refusal } from '../../http/refusal.ts'
import { TooManyGuesses } from '../../signin/guess-limits.ts'
import { foreseeFirstFactor } from '../direct/foresight.ts'
import { afterFirstFactor, checkScopes } from '../direct/progress.ts'
import type { GrantType } from './grant-type.ts'

/** RFC 6749 §4.3 */
export const passwordGrant: GrantType = {
  name: 'password',
  subjects: ['user'],
  isServedBy: (server) => server.profile.servesPasswordGrant,
  foresee: foreseeFirstFactor,

  async prove(context, services) {
    const { parameters, trace } = context
    const attempt = {
      login: parameters.require('username'),
      password: parameters.require('password'),
    }
    await checkScopes(context, services)

    const { user, requireCurrent } = await services.passwords
      .verify(attempt, trace)
      .catch(asGrantError)
    const proofs = [{ method: 'password', at: services.clock.now() } as const]
    return afterFirstFactor(context, services, { user, proofs, requireCurrent })
  },
}

function asGrantError(error: unknown): never {
  if (error instanceof TooManyGuesses) {
    throw new Refusal('invalid_grant', error.message, error.detail)
  }
  if (!(error instanceof Refusal) || error.code !== 'invalid_grant') throw error
  throw new Refusal('invalid_grant', 'The credentials provided were invalid.', error.detail)
}
