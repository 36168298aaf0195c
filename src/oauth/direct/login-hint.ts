import { setTimeout as sleep } from 'node:timers/promises'
import type { FactorMethod } from '../../directory/factor-methods.ts'
import { findCredentials, findUser } from '../../directory/users.ts'
import { senderOf } from '../../http/senders.ts'
import { wrongCode } from '../../signin/authenticators/authenticator.ts'
import { firstStepCount } from '../../signin/guess-kinds.ts'
import type { SignInState } from '../../signin/sign-in-state.ts'
import type { GrantContext } from '../grants/grant-type.ts'
import type { OAuthServices } from '../services.ts'
import { asFactorError, pending } from './refusals.ts'

/** Well over what the work for a real user takes, in milliseconds. */
const LEAST_DURATION = 250

/** Stands in for a sign-in that can't begin, so that the caller can't tell who has an account. */
export interface Decoy {
  guessKey: string
  cause: string
}

/** A real user costs more queries than a decoy, which the time of the answer must not show. */
export async function atEvenPace<Result>(
  { development }: OAuthServices,
  work: () => Promise<Result>,
): Promise<Result> {
  // In development the outbox shows who has an account anyway, and people's tests should be quick.
  const pause = development ? undefined : sleep(LEAST_DURATION)
  return work().finally(() => pause)
}

/** Begins a sign-in whose first step is a code or a push. */
export async function beginWith(
  method: FactorMethod,
  { client, parameters, trace }: Pick<GrantContext, 'client' | 'parameters' | 'trace'>,
  { queries, signIns }: OAuthServices,
): Promise<SignInState | Decoy> {
  const { account, guessKey } = await findCredentials(queries, parameters.require('login_hint'))
  const user = account && (await findUser(queries, account.id))
  if (!user) return { guessKey, cause: 'No user has the login in login_hint.' }
  trace.user = user
  if (user.status !== 'ACTIVE') {
    return { guessKey, cause: `${user.login} is ${user.status.toLowerCase()}.` }
  }

  const state = await signIns.begin('grant', {
    user,
    client,
    sender: senderOf(trace),
    proofs: [],
    demand: { startWith: [method] },
    // Nothing has been shown yet, so nothing can have been withdrawn.
    requireCurrent: async () => {},
  })
  if (state.step.next === 'factor') return state
  await signIns.cancel('grant', state.token)
  return { guessKey, cause: `${user.login} cannot sign in by ${method}.` }
}

export function isDecoy(begun: object): begun is Decoy {
  return 'guessKey' in begun
}

/** Answers as for a user who ignores the push, or whose code is another. */
export async function answerAsDecoy(
  { guessKey, cause }: Decoy,
  method: FactorMethod,
  { guessLimits }: OAuthServices,
): Promise<never> {
  if (method === 'push') throw pending()
  await guessLimits
    .charge(firstStepCount('factor', guessKey, method))
    .catch((error) => asFactorError(method, error))
  return asFactorError(method, wrongCode(cause))
}
