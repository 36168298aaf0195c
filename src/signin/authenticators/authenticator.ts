import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { Factor, Factors, FactorType, NewFactor } from '../../directory/factors.ts'
import type { User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Origin } from '../../http/trace.ts'
import type { Message } from '../../messages/message.ts'
import type { Channel } from '../../registry/channels.ts'
import type { Random } from '../../secrets/random.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { SpentIds } from '../../store/spent-ids.ts'
import type { Queries } from '../../store/tables.ts'
import { MINUTE } from '../../time/clock.ts'
import type { Proof } from '../proofs.ts'
import type { PushPrompts } from '../push-prompts.ts'

export const CHALLENGE_LIFETIME = 5 * MINUTE

/** A code or a push that is on its way to the user. A sign-in has one at a time. */
export interface Challenge {
  method: FactorMethod
  /** Names it to a client, and a push to the browser that approves it. */
  id: string
  /** The code that was sent, or the number that a push must be answered with. */
  code: string
  recipient?: string
  expiresAt: number
}

/** What an authenticator is told of the sign-in that it takes part in. */
export interface Occasion {
  user: User
  /** The user's factors of this authenticator's type. */
  own: Factor[]
  /** Random for each sign-in, and secret. */
  seed: string
  /** The sign-in's token. */
  token: string
  challenge?: Challenge
  appName: string
  organizationName: string
  channels: Channel[]
  origin: Origin
  now: number
}

export interface Tools {
  /** The public URL. */
  url: string
  queries: Queries
  spentIds: SpentIds
  factors: Factors
  pushPrompts: PushPrompts
  vault: Vault
  random: Random
}

type Qualities = Pick<Proof, 'isMultiFactor' | 'isDeviceBound'>

/** One way to show a second factor. It checks its own proof, and knows nothing of the steps around it. */
export interface Authenticator {
  factorType: FactorType
  allowsSeveral?: boolean
  /** Whether an answer is short enough to be guessed, so that tries are counted. */
  isGuessable: boolean
  isOffered(setting: { url: string; channels: Channel[]; user?: User }): boolean
  /** For methods that begin with a message. `typed` is a number that the user is setting up. */
  challenge?(
    occasion: Occasion,
    tools: Tools,
    typed?: string,
  ): Promise<{ challenge: Challenge; message: Message }>
  /** Refuses a wrong answer. `pending`: the user has yet to answer a push. */
  verify(occasion: Occasion, tools: Tools, answer: string): Promise<Qualities | 'pending'>
  /** Checks that the user holds what they are setting up, and returns it. */
  enroll?(
    occasion: Occasion,
    tools: Tools,
    answer: string,
  ): Promise<Qualities & { factor: NewFactor }>
}

/** The reason tells Okta's APIs which of their errors to give. */
export class WrongAnswer extends Refusal {
  constructor(
    readonly reason: 'wrong' | 'used' | 'expired' | 'denied',
    description: string,
    cause?: string,
  ) {
    super('invalid_grant', description, { cause })
  }
}

export function wrongCode(cause: string): WrongAnswer {
  return new WrongAnswer('wrong', 'That code is not right. Try again.', cause)
}

/** People type codes in groups, and phones may widen their digits. */
export function normalizeCode(typed: string): string {
  return typed
    .normalize('NFKC')
    .replaceAll(/[\s\p{Pd}\p{Cf}]/gu, '')
    .toUpperCase()
}
