import { distance } from 'fastest-levenshtein'

const LONGEST_WORD = 200
const MOST_HINTS = 20

/** The candidate that `word` most likely misspells, if any is close enough to suggest. */
function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_WORD) return undefined
  const typed = simplify(word)
  let best: string | undefined
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1
  for (const candidate of candidates) {
    const apart = distance(typed, simplify(candidate))
    if (apart < bestDistance && apart < typed.length) {
      best = candidate
      bestDistance = apart
    }
  }
  return best
}

/** A sentence to append to a message, with its leading space; empty when nothing is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const suggestion = nearest(word, candidates)
  return suggestion === undefined ? '' : ` Did you mean "${suggestion}"?`
}

/** A `didYouMean` for a list of mistakes. It falls silent, since each hint reads every candidate. */
export function firstHints(): typeof didYouMean {
  let asked = 0
  return (word, candidates) => (++asked > MOST_HINTS ? '' : didYouMean(word, candidates))
}

// Letter case and separators are the commonest slips: redirect_uris for redirectUris.
function simplify(word: string): string {
  return word.normalize('NFKC').toLowerCase().replaceAll(/[-_ ]/g, '')
}
