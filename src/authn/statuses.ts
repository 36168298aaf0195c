import { userSummary } from '../directory/user-summary.ts'
import { link } from '../http/okta-api.ts'
import { cannotSignIn, type SignInState } from '../signin/sign-in-state.ts'
import { isoTime } from '../time/clock.ts'
import {
  describeFactor,
  describeKind,
  factorsFor,
  isSent,
  type OktaFactor,
} from './okta-factors.ts'

// The bodies that show a sign-in which is under way. Okta's SDK makes a method of each link.

export const AUTHN_PATH = '/api/v1/authn'

export type PushResult = 'WAITING' | 'REJECTED' | 'TIMEOUT'

/** What the sign-in needs next, if this API can give it. */
export function statusOf(url: string, state: SignInState) {
  const { step, user, challenge } = state
  const factors = factorsFor(state)
  if (factors.length === 0) {
    throw cannotSignIn(
      step.next === 'refuse' ? step.cause : `The next step of ${user.login} needs the hosted page.`,
    )
  }
  const challenged = factors.find(({ method }) => method === challenge?.method)
  if (step.next === 'enroll') {
    return challenged ? enrollActivate(url, state, challenged) : mfaEnroll(url, state, factors)
  }
  return challenged ? mfaChallenge(url, state, challenged) : mfaRequired(url, state, factors)
}

function mfaRequired(url: string, state: SignInState, factors: OktaFactor[]) {
  const listed = factors.map((factor) => ({
    ...describeFactor(state, factor),
    _links: { verify: post(url, `factors/${factor.id}/verify`) },
  }))
  return transaction(url, state, 'MFA_REQUIRED', { factors: listed })
}

export function mfaChallenge(
  url: string,
  state: SignInState,
  factor: OktaFactor,
  pushResult: PushResult = 'WAITING',
) {
  const verify = post(url, `factors/${factor.id}/verify`)
  const resend = post(url, `factors/${factor.id}/verify/resend`)
  const isPush = factor.method === 'push'
  const isPolled = isPush && pushResult === 'WAITING'
  const number = isPolled && {
    _embedded: { challenge: { correctAnswer: Number(state.challenge?.code) } },
  }
  // A push that is over can only be followed by a new one.
  const next = isPolled
    ? { name: 'poll', ...verify }
    : { name: 'verify', ...(isPush ? resend : verify) }
  const embedded = { factor: { ...describeFactor(state, factor), ...number } }
  const links = { next, resend: [{ name: factor.factorType, ...resend }], prev: previous(url) }
  return {
    ...transaction(url, state, 'MFA_CHALLENGE', embedded, links),
    factorResult: isPush ? pushResult : 'CHALLENGE',
  }
}

function mfaEnroll(url: string, state: SignInState, factors: OktaFactor[]) {
  const listed = factors.map((factor) => ({
    ...describeKind(factor),
    status: 'NOT_SETUP',
    enrollment: 'OPTIONAL',
    _links: { enroll: post(url, 'factors') },
  }))
  return transaction(url, state, 'MFA_ENROLL', { factors: listed })
}

export function enrollActivate(
  url: string,
  state: SignInState,
  factor: OktaFactor,
  activation?: object,
) {
  const lifecycle = (move: string) => post(url, `factors/${factor.id}/lifecycle/${move}`)
  const embedded = {
    factor: { ...describeFactor(state, factor), _embedded: activation && { activation } },
  }
  return transaction(url, state, 'MFA_ENROLL_ACTIVATE', embedded, {
    next: { name: 'activate', ...lifecycle('activate') },
    resend: isSent(factor) ? [{ name: factor.factorType, ...lifecycle('resend') }] : undefined,
    prev: previous(url),
  })
}

export function passwordExpired(url: string, state: SignInState, minLength: number) {
  const noMix = { minLowerCase: 0, minUpperCase: 0, minNumber: 0, minSymbol: 0 }
  const policy = { complexity: { minLength, ...noMix, excludeUsername: true } }
  const next = { name: 'changePassword', ...post(url, 'credentials/change_password') }
  return transaction(url, state, 'PASSWORD_EXPIRED', { policy }, { next })
}

function transaction(
  url: string,
  state: SignInState,
  status: string,
  embedded: object,
  links = {},
) {
  return {
    stateToken: state.token,
    expiresAt: isoTime(state.expiresAt),
    status,
    _embedded: { user: userSummary(state.user), ...embedded },
    _links: { ...links, cancel: post(url, 'cancel') },
  }
}

function previous(url: string) {
  return post(url, 'previous')
}

function post(url: string, path: string) {
  return link(`${url}${AUTHN_PATH}/${path}`, 'POST')
}
