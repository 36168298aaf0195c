import { requireText } from '../http/okta-api.ts'
import { WrongAnswer } from '../signin/authenticators/authenticator.ts'
import { factorWithId, isSent, type OktaFactor, requireFactors } from './okta-factors.ts'
import type { AuthnServices } from './services.ts'
import { mfaChallenge } from './statuses.ts'
import { type Move, outcomeOf } from './transaction.ts'

/** With a `passCode` it checks that. Without, it sends a code or a push, or polls the push. */
export async function verifyFactor(move: Move, services: AuthnServices): Promise<object> {
  const { state, body, factorId, trace } = move
  const factor = factorWithId(requireFactors(state, 'factor'), factorId)
  if (factor.method === 'push') {
    return state.challenge?.method === 'push'
      ? pollPush(move, factor, services)
      : sendChallenge(move, services)
  }
  if (isSent(factor) && !body.passCode) return sendChallenge(move, services)

  const passCode = requireText(body, 'passCode')
  const advanced = await services.factorSteps.verify(state, factor.method, passCode, trace)
  return outcomeOf({ state: advanced, trace }, services)
}

export async function sendChallenge(
  { state, factorId, trace }: Move,
  { url, factorSteps }: AuthnServices,
): Promise<object> {
  const factor = factorWithId(requireFactors(state, 'factor'), factorId)
  return mfaChallenge(url, await factorSteps.challenge(state, factor.method, trace), factor)
}

async function pollPush({ state, trace }: Move, factor: OktaFactor, services: AuthnServices) {
  try {
    const advanced = await services.factorSteps.verify(state, 'push', '', trace)
    return await outcomeOf({ state: advanced, trace }, services)
  } catch (error) {
    if (!(error instanceof WrongAnswer)) throw error
    const result = error.reason === 'denied' ? 'REJECTED' : 'TIMEOUT'
    return mfaChallenge(services.url, state, factor, result)
  }
}
