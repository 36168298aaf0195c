import { Refusal } from '../../http/refusal.ts'
import { resolveScopes } from '../../policy/requested-scopes.ts'
import { TooManyGuesses } from '../../signin/guess-limits.ts'
import { summarizeProofs } from '../../signin/proofs.ts'
import { finished } from '../../signin/sign-in-state.ts'
import { readAcrValues } from '../assurance.ts'
import { type GrantType, requestedScopes } from './grant-type.ts'
import { newGrant } from './new-grant.ts'

/** RFC 6749 §4.3 */
export const passwordGrant: GrantType = {
  name: 'password',
  subjects: ['user'],
  isServedBy: (server) => server.profile.servesPasswordGrant,
  foresee: async () => ({ amr: ['pwd'] }),

  async prove(context, services) {
    const { server, client, parameters, trace } = context
    const attempt = {
      login: parameters.require('username'),
      password: parameters.require('password'),
    }
    const scopes = requestedScopes(parameters)
    // First, so that a mistake of the app's costs the user no guess.
    await resolveScopes(services.servers, { server, client, scopes }, true)

    const { user, requireCurrent } = await services.passwords
      .verify(attempt, trace)
      .catch(asGrantError)
    const state = await services.signIns.begin('grant', {
      user,
      client,
      proofs: [{ method: 'password', at: services.clock.now() }],
      demand: { acrValues: readAcrValues(parameters) },
      order: { serverId: server.id, scopes },
      requireCurrent,
    })
    const { proofs, acr, spend } = finished(state)
    return newGrant(context, services, scopes, {
      user,
      acr,
      ...summarizeProofs(proofs),
      spend: ({ tx }) => spend(tx),
    })
  },
}

function asGrantError(error: unknown): never {
  if (error instanceof TooManyGuesses) {
    throw new Refusal('invalid_grant', error.message, error.detail)
  }
  if (!(error instanceof Refusal) || error.code !== 'invalid_grant') throw error
  throw new Refusal('invalid_grant', 'The credentials provided were invalid.', error.detail)
}
