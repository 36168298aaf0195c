import type { User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { type GuessLimits, TooManyGuesses } from '../../signin/guess-limits.ts'

/** One count for all clients, since it is the user who would be worn down. */
const promptsTo = ({ login }: User) => ({ of: 'message', login, kind: 'ciba' }) as const

export async function countPrompt(guessLimits: GuessLimits, user: User): Promise<void> {
  try {
    await guessLimits.charge(promptsTo(user))
  } catch (error) {
    if (!(error instanceof TooManyGuesses)) throw error
    const description = 'The user has been sent too many requests that they did not allow.'
    throw new Refusal('access_denied', description, {
      ...error.detail,
      fix: 'Wait as Retry-After says. The count is cleared when the user allows a request.',
    })
  }
}

export function forgetPrompts(guessLimits: GuessLimits, user: User): Promise<void> {
  return guessLimits.refund(promptsTo(user))
}
