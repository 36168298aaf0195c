import { masked, verifiedEmailOf } from '../directory/addresses.ts'
import type { FactorMethod } from '../directory/factor-methods.ts'
import { notFound } from '../http/errors.ts'
import { idFromNames } from '../secrets/ids.ts'
import { AUTHENTICATORS } from '../signin/authenticators/index.ts'
import { OutOfOrder, type SignInState } from '../signin/sign-in-state.ts'
import { shorten } from '../text/quote.ts'

/** Okta's name for each method that this API serves, and the prefix of its ids. */
const KINDS: { method: FactorMethod; factorType: string; prefix: string }[] = [
  { method: 'totp', factorType: 'token:software:totp', prefix: 'ost' },
  { method: 'push', factorType: 'push', prefix: 'opf' },
  { method: 'email', factorType: 'email', prefix: 'emf' },
  { method: 'sms', factorType: 'sms', prefix: 'sms' },
  { method: 'voice', factorType: 'call', prefix: 'clf' },
]

/** One method of a user. A phone is two of these, and all the browsers that approve pushes are one. */
export interface OktaFactor {
  id: string
  method: FactorMethod
  factorType: string
}

/** Those that the sign-in's next step can be taken by. Only a browser can set itself up for pushes. */
export function factorsFor({ step, user }: SignInState): OktaFactor[] {
  if (!('methods' in step)) return []
  const isServed = (method: FactorMethod) => step.next === 'factor' || method !== 'push'
  return KINDS.filter(({ method }) => step.methods.includes(method) && isServed(method)).map(
    ({ method, factorType }) => ({ id: factorIdOf(user, method), method, factorType }),
  )
}

export function factorIdOf(user: { id: string }, method: FactorMethod): string {
  const prefix = KINDS.find((kind) => kind.method === method)?.prefix ?? ''
  return prefix + idFromNames('factor', user.id, method).slice(prefix.length)
}

export function oktaTypeOf(method: FactorMethod): string {
  if (method === 'passkey') return 'webauthn'
  return KINDS.find((kind) => kind.method === method)?.factorType ?? method
}

export function requireFactors(state: SignInState, next: 'factor' | 'enroll'): OktaFactor[] {
  if (state.step.next === next) return factorsFor(state)
  throw new OutOfOrder(state, next)
}

export function factorWithId(factors: OktaFactor[], id = ''): OktaFactor {
  const factor = factors.find((one) => one.id === id)
  if (factor) return factor
  throw notFound(`${shorten(id, 40)} (UserFactor)`, {
    cause: 'The id is not that of a factor which this sign-in offers.',
  })
}

export function isSent({ method }: OktaFactor): boolean {
  return AUTHENTICATORS[method].challenge !== undefined
}

export function describeKind({ factorType }: OktaFactor) {
  return { factorType, provider: 'OKTA', vendorName: 'OKTA' }
}

export function describeFactor(state: SignInState, factor: OktaFactor) {
  return { id: factor.id, ...describeKind(factor), profile: profileOf(state, factor) }
}

function profileOf({ user, standing, challenge }: SignInState, { method }: OktaFactor) {
  if (method === 'email') return { email: masked(verifiedEmailOf(user) ?? '') }
  if (method !== 'sms' && method !== 'voice') return { credentialId: user.login }
  const phone = standing.factors.find(({ type }) => type === 'phone')
  return { phoneNumber: masked(phone?.secret ?? challenge?.recipient ?? '') }
}
