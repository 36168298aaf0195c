import type { FactorMethod } from '../directory/factor-methods.ts'
import { freshProofs, hasSecondFactorProof, isMultiFactor, kindOf, type Proof } from './proofs.ts'

// The order of a sign-in's steps, as one function of what is known. Every way in asks it.

/** What a user has, and what the operator asks of them. */
export interface Standing {
  hasPassword: boolean
  isPasswordExpired?: boolean
  /** They have no password, and a provider's word takes its place. */
  reliesOnProvider?: boolean
  /** True even when its channel has been switched off, so that this never lets a password suffice. */
  hasSecondFactor: boolean
  /** As `hasSecondFactor`, of those that their mailbox does not give away. */
  hasFactorBesidesEmail: boolean
  hasDeviceBoundPasskey: boolean
  /** The methods that they can answer by now. */
  usable: FactorMethod[]
  /** The methods that they could set up now. */
  enrollable: FactorMethod[]
  mustUseTwoFactors: boolean
  /** If they have no factor besides email, a link that they ask for is enough for a new password. */
  mayResetByMailbox: boolean
}

/** What one request adds to that. */
export interface Demand {
  acrValues?: string[]
  /** Each entry is one factor to set up, by any of the entry's methods. */
  enroll?: FactorMethod[][]
  /** Only what was shown in the last minutes counts. */
  isFresh?: boolean
  /** Where a sign-in begins with a code or a push in place of a password. */
  startWith?: FactorMethod[]
  /** The link that a password reset began with. A reset is never `done`, so it signs nobody in. */
  resetToken?: string
  /** An administrator made that link, and so vouches for whoever has it. */
  isVouchedFor?: boolean
}

export type Step =
  | { next: 'password' }
  | { next: 'factor'; methods: FactorMethod[]; deviceBoundOnly?: boolean }
  | { next: 'enroll'; methods: FactorMethod[] }
  | { next: 'new-password' }
  /** Nothing that the user could do would be enough. */
  | { next: 'refuse'; cause: string }
  /** `isUnmet`: the user is signed in, but can reach none of the levels that were asked for. */
  | { next: 'done'; acr?: string; isUnmet?: boolean }

interface Level {
  isMet(proofs: Proof[], standing: Standing): boolean
  /** Nothing if the user has no means. A step-up never enrols: a thief would bring their own factor. */
  stepToward(proofs: Proof[], standing: Standing): Step | undefined
}

const has = (proofs: Proof[], method: Proof['method']) =>
  proofs.some((proof) => proof.method === method)

const LEVELS = new Map<string, Level>([
  ['urn:okta:loa:1fa:any', { isMet: () => true, stepToward: () => undefined }],
  [
    'urn:okta:loa:1fa:pwd',
    {
      isMet: (proofs) => has(proofs, 'password'),
      stepToward: (_proofs, { hasPassword }) => (hasPassword ? { next: 'password' } : undefined),
    },
  ],
  ['urn:okta:loa:2fa:any', { isMet: isMultiFactor, stepToward: anotherFactor }],
  [
    'urn:okta:loa:2fa:any:ifpossible',
    {
      isMet: (proofs, { hasSecondFactor }) => !hasSecondFactor || isMultiFactor(proofs),
      stepToward: anotherFactor,
    },
  ],
  [
    'phr',
    {
      isMet: (proofs) => has(proofs, 'passkey'),
      stepToward: (_proofs, { usable }) =>
        usable.includes('passkey') ? { next: 'factor', methods: ['passkey'] } : undefined,
    },
  ],
  [
    'phrh',
    {
      isMet: (proofs) => proofs.some((proof) => proof.isDeviceBound),
      stepToward: (_proofs, { usable, hasDeviceBoundPasskey }) =>
        usable.includes('passkey') && hasDeviceBoundPasskey
          ? { next: 'factor', methods: ['passkey'], deviceBoundOnly: true }
          : undefined,
    },
  ],
])

export const ACR_VALUES = [...LEVELS.keys()]

export function nextStep(proofs: Proof[], standing: Standing, demand: Demand, now: number): Step {
  if (demand.resetToken !== undefined) return towardReset(proofs, standing, demand)
  if (standing.isPasswordExpired) return towardNewPassword(proofs, standing)
  if (proofs.length === 0) return firstStep(standing, demand)

  const byLevel = towardLevel(proofs, standing, demand.acrValues ?? [])
  // First, since the factor that a level needs is a second factor too.
  if (byLevel.next === 'factor') return byLevel
  const basic = towardBasics(proofs, standing, now)
  if (basic) return basic

  const enrollment = nextEnrollment(standing, demand.enroll ?? [])
  const stale = demand.isFresh || enrollment ? towardFresh(proofs, standing, now) : undefined
  return stale ?? enrollment ?? byLevel
}

/** A factor that the user has, and can have only one of, is passed over. */
function nextEnrollment(
  { enrollable, usable }: Standing,
  wanted: FactorMethod[][],
): Step | undefined {
  for (const entry of wanted) {
    const methods = entry.filter((method) => enrollable.includes(method))
    if (methods.length > 0) return { next: 'enroll', methods }
    if (entry.some((method) => usable.includes(method))) continue
    return { next: 'refuse', cause: `The user cannot set up ${entry.join(' or ')}.` }
  }
  return undefined
}

function firstStep({ usable }: Standing, { startWith }: Demand): Step {
  if (!startWith) return { next: 'password' }
  const methods = startWith.filter((method) => usable.includes(method))
  return methods.length > 0
    ? { next: 'factor', methods }
    : { next: 'refuse', cause: 'The user has no such factor.' }
}

/** The link has shown the mailbox, so a code sent there would show nothing more. */
function towardReset(proofs: Proof[], standing: Standing, { isVouchedFor }: Demand): Step {
  const { hasFactorBesidesEmail, mayResetByMailbox, usable } = standing
  const isLinkEnough = !hasFactorBesidesEmail && (mayResetByMailbox || isVouchedFor)
  const besidesEmail = proofs.filter(({ method }) => method !== 'email')
  if (isLinkEnough || hasSecondFactorProof(besidesEmail)) return { next: 'new-password' }
  const methods = usable.filter((method) => method !== 'email')
  if (methods.length > 0) return { next: 'factor', methods }
  return hasFactorBesidesEmail ? noUsableFactor() : onlyMailbox()
}

/** The second factor comes first, or whoever had stolen the old password could choose the next. */
function towardNewPassword(proofs: Proof[], standing: Standing): Step {
  if (!has(proofs, 'password')) return { next: 'password' }
  if (!standing.hasSecondFactor || hasSecondFactorProof(proofs)) return { next: 'new-password' }
  return anotherFactor(proofs, standing) ?? noUsableFactor()
}

/** A user who has a second factor is asked for it, and one who must have one sets it up. */
function towardBasics(proofs: Proof[], standing: Standing, now: number): Step | undefined {
  const { hasSecondFactor, mustUseTwoFactors, enrollable } = standing
  const lacksOwn = hasSecondFactor && !hasSecondFactorProof(proofs)
  if (!lacksOwn && (!mustUseTwoFactors || isMultiFactor(proofs))) return undefined
  if (hasSecondFactor) return anotherFactor(proofs, standing) ?? noUsableFactor()
  if (enrollable.length === 0) {
    return { next: 'refuse', cause: 'A second factor is required, and none can be set up.' }
  }
  return towardFresh(proofs, standing, now) ?? { next: 'enroll', methods: enrollable }
}

/** To change how an account is protected, its user must lately have shown all that protects it. */
function towardFresh(proofs: Proof[], standing: Standing, now: number): Step | undefined {
  const fresh = freshProofs(proofs, now)
  if (fresh.length === 0) return { next: 'password' }
  if (!standing.hasSecondFactor || isMultiFactor(fresh)) return undefined
  return anotherFactor(fresh, standing) ?? noUsableFactor()
}

/** OIDC Core §3.1.2.1: the values are in order of preference. Those that we don't know are ignored. */
function towardLevel(proofs: Proof[], standing: Standing, acrValues: string[]): Step {
  const known = acrValues.filter((acr) => LEVELS.has(acr))
  for (const acr of known) {
    const level = LEVELS.get(acr)
    if (level?.isMet(proofs, standing)) return { next: 'done', acr }
    const step = level?.stepToward(proofs, standing)
    if (step) return step
  }
  return { next: 'done', isUnmet: known.length > 0 }
}

function anotherFactor(proofs: Proof[], standing: Standing): Step | undefined {
  const { usable, hasPassword, reliesOnProvider } = standing
  const shown = proofs.map(({ method }) => kindOf(method))
  const methods = usable.filter((method) => !shown.includes(kindOf(method)))
  const lacksPassword = (hasPassword || reliesOnProvider) && !shown.includes('password')
  if (methods.some((method) => method !== 'recovery') || (methods.length > 0 && !lacksPassword)) {
    return { next: 'factor', methods }
  }
  return lacksPassword ? { next: 'password' } : undefined
}

function noUsableFactor(): Step {
  return {
    next: 'refuse',
    cause: "The user's second factors are all switched off, or their channels are not set up.",
  }
}

function onlyMailbox(): Step {
  return {
    next: 'refuse',
    cause:
      'The user has no factor besides email, and `passwordReset.requireNonEmailFactor` holds for them. An administrator can make them a link.',
  }
}
