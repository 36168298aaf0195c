import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { User } from '../../directory/users.ts'
import { type Diagnosis, Refusal } from '../../http/refusal.ts'
import { WrongAnswer } from '../../signin/authenticators/authenticator.ts'
import { TooManyGuesses } from '../../signin/guess-limits.ts'
import type { Step } from '../../signin/steps.ts'
import { list } from '../../text/quote.ts'
import { secondGrantOf } from './methods.ts'

export function mfaRequired(user: User, methods: FactorMethod[], token?: string): Refusal {
  const description = 'Verify with an additional authenticator to complete the sign-in process.'
  return new Refusal('mfa_required', description, {
    members: token === undefined ? undefined : { mfa_token: token },
    cause: `${user.login} must also show one of ${list(methods)}.`,
    fix: `Go on with the mfa_token and one of ${list(grantsFor(methods))}.`,
  })
}

/** The sign-in needs a step that this client can't take. */
export function cannotGoOn(grantType: string, user: User, step: Step): Refusal {
  const description =
    grantType === 'password'
      ? 'Resource owner password credentials cannot be used with MFA enabled.'
      : 'The sign-in needs another factor, which this client cannot ask for.'
  return new Refusal('invalid_grant', description, whyNot(user, step))
}

function whyNot({ login }: User, step: Step): Diagnosis {
  if (step.next === 'refuse') {
    return { cause: step.cause, fix: 'Check `secondFactor` and `delivery` in the config.' }
  }
  if (step.next === 'enroll') {
    return {
      cause: `A second factor is required of ${login}, who has none, and no grant can set one up.`,
      fix: 'Let the user sign in once on the hosted page.',
    }
  }
  if (step.next !== 'factor') {
    return {
      cause: `Two factors are required of ${login}, whose only other one is the password.`,
      fix: 'Begin with the password grant.',
    }
  }
  const grants = grantsFor(step.methods)
  return {
    cause: `${login} must also show one of ${list(step.methods)}, and the client can't ask for any.`,
    fix:
      grants.length > 0
        ? `Add one of ${list(grants)} to \`grantTypes\` of the client, and to grant_types_supported if it sends that.`
        : 'Use the code flow.',
  }
}

function grantsFor(methods: FactorMethod[]): string[] {
  return [...new Set(methods.flatMap((method) => secondGrantOf(method) ?? []))]
}

export function pending(): Refusal {
  return new Refusal(
    'authorization_pending',
    'No user response received on the out-of-band authenticator yet. Continue polling to wait for a response.',
  )
}

export function expired(parameter: 'mfa_token' | 'oob_code', cause: string): Refusal {
  return new Refusal('access_denied', `The '${parameter}' is invalid or has expired.`, {
    status: 403,
    cause,
  })
}

/** Puts what the check of a factor threw into Okta's words. */
export function asFactorError(method: FactorMethod, error: unknown): never {
  if (error instanceof TooManyGuesses) {
    throw new Refusal('invalid_grant', error.message, error.detail)
  }
  if (!(error instanceof WrongAnswer)) throw error
  if (error.reason === 'expired') throw expired('oob_code', error.diagnosis.cause)
  throw new Refusal('invalid_grant', wrongAnswerTo(method), error.diagnosis)
}

function wrongAnswerTo(method: FactorMethod): string {
  if (method === 'push') return 'User rejected out-of-band authentication prompt.'
  return method === 'totp'
    ? "The 'otp' provided is either empty or incorrect. Use the correct OTP and try again."
    : "The 'binding_code' provided is incorrect. Use the correct code and try again."
}
