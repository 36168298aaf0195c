import { isInterim, type Step } from '../run.ts'

/** How a step went: a class name for its colour, and words. */
export function progressOf({ error }: Step) {
  if (error === undefined) return { tone: 'good', word: '', phrase: 'done' }
  if (isInterim(error)) return { tone: 'neutral', word: 'not yet', phrase: `not yet (${error})` }
  if (error === 'use_dpop_nonce') return { tone: 'neutral', word: 'nonce', phrase: 'needs a nonce' }
  return { tone: 'bad', word: 'refused', phrase: `refused with ${error}` }
}
