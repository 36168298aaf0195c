import { Refusal } from '../http/refusal.ts'
import { WrongAnswer } from '../signin/authenticators/authenticator.ts'
import { TooManyGuesses } from '../signin/guess-limits.ts'
import { UnfitPassword } from '../signin/password-changes.ts'
import { OutOfOrder, SignInExpired } from '../signin/sign-in-state.ts'

/** Okta gives this one answer for a wrong password, an unknown user, a lock and a policy's denial. */
export function authenticationFailed(refusal: Refusal): Refusal {
  return reworded(refusal, 401, 'E0000004', 'Authentication failed')
}

/** Puts a refusal of a later step into Okta's words. */
export function asOktaError(error: unknown): never {
  if (error instanceof SignInExpired) {
    throw reworded(error, 401, 'E0000011', 'Invalid token provided')
  }
  if (error instanceof OutOfOrder) {
    const summary = 'This operation is not allowed in the current authentication state.'
    throw reworded(error, 403, 'E0000079', summary, summary)
  }
  if (error instanceof TooManyGuesses) {
    const summary = 'API call exceeded rate limit due to too many requests.'
    throw reworded(error, 429, 'E0000047', summary, error.message)
  }
  if (error instanceof WrongAnswer) throw wrongAnswer(error)
  const isDenial = error instanceof Refusal && error.code === 'access_denied'
  throw isDenial && !error.detail.oktaCode ? authenticationFailed(error) : error
}

/** Puts the refusal of an old or a new password into Okta's words. */
export function asCredentialsError(error: unknown): never {
  const failed = (refusal: Refusal, why: string) =>
    reworded(refusal, 403, 'E0000014', 'Update of credentials failed', why)
  if (error instanceof UnfitPassword) throw failed(error, `newPassword: ${error.message}`)
  if (error instanceof Refusal && error.code === 'invalid_grant') {
    throw failed(error, 'oldPassword: The credentials provided were incorrect.')
  }
  throw error
}

function wrongAnswer(error: WrongAnswer): Refusal {
  if (error.reason === 'used') {
    const summary = 'Each code can only be used once. Please wait for a new code and try again.'
    return reworded(error, 403, 'E0000082', summary)
  }
  const why =
    error.reason === 'expired'
      ? error.message
      : "Your passcode doesn't match our records. Please try again."
  return reworded(error, 403, 'E0000068', 'Invalid Passcode/Answer', why)
}

function reworded(
  { diagnosis, detail }: Refusal,
  status: number,
  oktaCode: string,
  summary: string,
  ...oktaCauses: string[]
): Refusal {
  const { headers } = detail
  return new Refusal('access_denied', summary, {
    ...diagnosis,
    headers,
    status,
    oktaCode,
    oktaCauses,
  })
}
