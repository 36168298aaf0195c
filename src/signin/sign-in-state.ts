import type { Factor } from '../directory/factors.ts'
import { noteLogin } from '../directory/user-times.ts'
import type { User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import type { Queries } from '../store/tables.ts'
import type { Challenge } from './authenticators/authenticator.ts'
import { lastProvenAt, type Proof } from './proofs.ts'
import type { Demand, Standing, Step } from './steps.ts'

/** A sign-in can be carried on only by the way that began it. */
export type Way = 'page' | 'grant' | 'authn'

/** What is stored of a sign-in between its steps. */
export interface StoredSignIn {
  userId: string
  clientId?: string
  proofs: Proof[]
  demand: Demand
  challenge?: Challenge
  seed: string
  /** The session whose proofs it began with. */
  sessionId?: string
  /** For a grant: what the first request asked for, which later steps can't change. */
  order?: { serverId: string; scopes?: string[] }
  expiresAt: number
}

/** A sign-in under way, with what it needs next. */
export interface SignInState extends StoredSignIn {
  way: Way
  token: string
  user: User
  client?: Client
  standing: Standing & { factors: Factor[] }
  step: Step
  /** Uses it up, or refuses if it has been ended since. Call it in the transaction that acts on it. */
  spend(tx: Queries): Promise<void>
}

/** A sign-in that needs nothing more. Only this makes a session, a session token or a grant. */
export interface Authentication {
  user: User
  proofs: Proof[]
  acr?: string
  spend(tx: Queries): Promise<void>
}

export class SignInExpired extends Refusal {
  constructor(cause: string) {
    super('access_denied', 'This sign-in has expired. Start again.', { status: 403, cause })
  }
}

export class OutOfOrder extends Refusal {
  constructor({ step }: SignInState, tried: string) {
    const methods = 'methods' in step ? ` by ${step.methods.join(' or ')}` : ''
    super('invalid_request', 'That is not what this sign-in needs next.', {
      cause: `The sign-in's next step is ${step.next}${methods}, not ${tried}.`,
    })
  }
}

export function finished(state: SignInState): Authentication {
  const { step, user, proofs, spend } = state
  if (step.next === 'refuse') throw cannotSignIn(step.cause)
  if (step.next !== 'done') throw new OutOfOrder(state, 'its end')
  const noteAndSpend = async (tx: Queries) => {
    await noteLogin(tx, user.id, lastProvenAt(proofs))
    await spend(tx)
  }
  return { user, proofs, acr: step.acr, spend: noteAndSpend }
}

export function cannotSignIn(cause: string): Refusal {
  const description =
    'The second factor that this sign-in needs is not available. Ask your administrator.'
  return new Refusal('access_denied', description, {
    cause,
    fix: 'Check `secondFactor` and `delivery` in the config.',
  })
}

/** OpenID Connect Core Error Code unmet_authentication_requirements */
export function unmetRequirements(user: User): Refusal {
  const description =
    "Unable to meet the authentication requirements imposed by 'acr_values' parameter."
  return new Refusal('unmet_authentication_requirements', description, {
    cause: `${user.login} has no authenticator that reaches any of the acr_values.`,
    fix: 'Let the user set one up with prompt=enroll_authenticator, or on the account page.',
  })
}
