import type { FastifyReply } from 'fastify'
import { userSummary } from '../directory/user-summary.ts'
import { jsonOf, requireText } from '../http/okta-api.ts'
import type { RouteRequest } from '../http/routes.ts'
import type { Trace } from '../http/trace.ts'
import { finished, SignInExpired, type SignInState } from '../signin/sign-in-state.ts'
import type { JsonObject } from '../store/json.ts'
import { isoTime } from '../time/clock.ts'
import { asOktaError } from './errors.ts'
import type { AuthnServices } from './services.ts'
import { passwordExpired, statusOf } from './statuses.ts'

/** A request that carries a sign-in on by its `stateToken`. */
export interface Move {
  state: SignInState
  body: JsonObject
  factorId?: string
  trace: Trace
}

/** Makes a route's handler of a move, which returns the body to answer with. */
export function byStateToken(move: (move: Move, services: AuthnServices) => Promise<object>) {
  return async (request: RouteRequest, reply: FastifyReply, services: AuthnServices) => {
    const { trace, params } = request
    const body = jsonOf(request)
    const state = await services.signIns.find('authn', requireText(body, 'stateToken'))
    trace.user = state?.user
    // The password is asked for again once it is too old to set up a factor by.
    if (!state || state.step.next === 'password') {
      asOktaError(new SignInExpired('The stateToken is unknown, used, withdrawn, or too old.'))
    }
    const moving = move({ state, body, factorId: params.factorId, trace }, services)
    return reply.send(await moving.catch(asOktaError))
  }
}

/** A session token if the sign-in is done, and otherwise what it needs next. */
export async function outcomeOf(
  { state, trace }: Pick<Move, 'state' | 'trace'>,
  { url, sessionTokens, installation }: AuthnServices,
): Promise<object> {
  if (state.step.next === 'new-password') {
    return passwordExpired(url, state, (await installation.settings()).passwords.minLength)
  }
  if (state.step.next !== 'done') return statusOf(url, state)
  const { token, expiresAt } = await sessionTokens.issue(finished(state), trace.origin)
  return {
    expiresAt: isoTime(expiresAt),
    status: 'SUCCESS',
    sessionToken: token,
    _embedded: { user: userSummary(state.user) },
  }
}

/** Back to the list of factors. A code or a push that was sent no longer counts. */
export async function goBack({ state, trace }: Move, services: AuthnServices): Promise<object> {
  const unchallenged = await services.signIns.advance(state, { challenge: undefined })
  return outcomeOf({ state: unchallenged, trace }, services)
}

export async function cancel({ state }: Move, { signIns }: AuthnServices): Promise<object> {
  await signIns.cancel('authn', state.token)
  return {}
}
