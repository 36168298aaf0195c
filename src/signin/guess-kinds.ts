import type { FactorMethod } from '../directory/factor-methods.ts'
import { DAY, HOUR, MINUTE } from '../time/clock.ts'
import { kindOf } from './proofs.ts'

export interface Limit {
  of: string
  /** Failures before the first wait. Each further one doubles it. */
  free: number
  /** Failures are forgotten this long after the first. */
  window: number
  /** The right password clears an account's count, but not what a source tried on others. */
  clearedBySuccess: boolean
  /** Left out: failures. */
  counts?: 'messages' | 'registrations'
}

export const LIMITS = {
  browser: { of: 'this login in this browser', free: 5, window: DAY, clearedBySuccess: true },
  pair: { of: 'this login from this address', free: 5, window: DAY, clearedBySuccess: true },
  account: { of: 'this login', free: 20, window: DAY, clearedBySuccess: true },
  source: { of: 'this address', free: 100, window: 15 * MINUTE, clearedBySuccess: false },
  userCode: {
    of: 'device codes from this address',
    free: 10,
    window: 15 * MINUTE,
    clearedBySuccess: false,
  },
  factor: { of: 'this second factor', free: 5, window: DAY, clearedBySuccess: true },
  message: { of: 'this login', free: 5, window: DAY, clearedBySuccess: true, counts: 'messages' },
  linkTo: { of: 'this mailbox', free: 3, window: DAY, clearedBySuccess: false, counts: 'messages' },
  linkFrom: {
    of: 'links asked for from this address',
    free: 20,
    window: HOUR,
    clearedBySuccess: false,
    counts: 'messages',
  },
  registration: {
    of: 'clients from this address',
    free: 60,
    window: HOUR,
    clearedBySuccess: false,
    counts: 'registrations',
  },
} satisfies Record<string, Limit>

export type Guess = PasswordGuess | SourceBound | LoginBound

/** A try of a second factor, or a message that has not been answered. Each `kind` has its own count. */
interface LoginBound {
  of: 'factor' | 'message' | 'linkTo'
  login: string
  kind: string
}

/** A try of a device's code (RFC 8628 §5.1), a request for a link by email, or a new client. */
interface SourceBound {
  of: 'userCode' | 'linkFrom' | 'registration'
  address: string
}

interface PasswordGuess {
  of: 'password'
  /** Logins that don't exist are limited alike, so a wait tells nothing. */
  login: string
  address: string
  /** A browser in which the owner has signed in before. Strangers' failures don't lock it out. */
  knownBrowser?: string
}

/**
 * Callers who have proved nothing are counted apart, so that they can't use up the owner's tries,
 * and by a key that logins which don't exist have too.
 */
export function firstStepCount(of: 'factor' | 'message', guessKey: string, method: FactorMethod) {
  return { of, login: guessKey, kind: of === 'factor' ? `first ${kindOf(method)}` : 'first' }
}
