import type { FactorMethod } from '../directory/factor-methods.ts'
import { MINUTE } from '../time/clock.ts'

/** How long a proof is good for changing how an account is protected. */
const FRESH_FOR = 10 * MINUTE

/** One thing that a user has shown. */
export interface Proof {
  method: FactorMethod | 'password' | 'provider'
  at: number
  /** It is two factors by itself: a passkey that checked its user, or a provider trusted for that. */
  isMultiFactor?: boolean
  /** A passkey that cannot leave its device. */
  isDeviceBound?: boolean
  providerId?: string
  /** When a provider's word reached us. Its `at` is when the user signed in there. */
  receivedAt?: number
  /** The provider did not say when that was, so `at` is only the latest that it can have been. */
  isUndated?: boolean
}

/** RFC 8176, in the words that Okta uses where it has one. */
const AMR: Record<Proof['method'], string[]> = {
  password: ['pwd'],
  provider: [],
  passkey: ['pop'],
  totp: ['otp'],
  push: ['swk'],
  email: ['email'],
  sms: ['sms'],
  voice: ['tel'],
  recovery: ['otp'],
}

/** Proofs of one kind are one factor, however many there are. */
export function kindOf(method: Proof['method']): string {
  if (method === 'sms' || method === 'voice') return 'phone'
  // Whatever the provider asked for, it may have been the same password.
  return method === 'provider' ? 'password' : method
}

export function isMultiFactor(proofs: Proof[]): boolean {
  const kinds = new Set(proofs.map(({ method }) => kindOf(method)))
  return kinds.size > 1 || proofs.some((proof) => proof.isMultiFactor)
}

export function hasSecondFactorProof(proofs: Proof[]): boolean {
  return proofs.some((proof) => proof.isMultiFactor || kindOf(proof.method) !== 'password')
}

export function freshProofs(proofs: Proof[], now: number): Proof[] {
  return proofs.filter(({ at, isUndated }) => !isUndated && now - at < FRESH_FOR)
}

/** The newer proof of a method replaces the older. */
export function withProof(proofs: Proof[], added: Proof): Proof[] {
  return [...proofs.filter(({ method }) => method !== added.method), added]
}

/** Whether a sign-in with this `amr` may have used the method. Some methods share a word. */
export function mayHaveUsed(amr: string[], method: FactorMethod): boolean {
  return AMR[method].some((word) => amr.includes(word))
}

/** When the user last showed something here. A provider's own sign-in may be far older. */
export function lastProvenAt(proofs: Proof[]): number {
  return Math.max(...proofs.map(({ at, receivedAt }) => receivedAt ?? at))
}

/** What tokens say of a sign-in. */
export function summarizeProofs(proofs: Proof[]) {
  const amr = proofs.flatMap(({ method, isDeviceBound, isMultiFactor }) => {
    if (method !== 'passkey') return AMR[method]
    return [...AMR.passkey, isDeviceBound ? 'hwk' : 'swk', ...(isMultiFactor ? ['user'] : [])]
  })
  return {
    amr: [...new Set([...amr, ...(isMultiFactor(proofs) ? ['mfa'] : [])])],
    signedInAt: Math.max(...proofs.map(({ at }) => at)),
    providerId: proofs.find((proof) => proof.providerId)?.providerId,
  }
}
