import { createRequire } from 'node:module'
import type * as Re2 from 're2js'
import type { Budget } from './budget.ts'
import { at, Fault } from './errors.ts'

const MAX_PATTERN_LENGTH = 1024
const MAX_INSTRUCTIONS = 2000
const INSTRUCTIONS_PER_STEP = 16

export interface Pattern {
  /** Whether the whole text matches. Takes time linear in the text's length. */
  matches(text: string): boolean
}

export interface SizedPattern extends Pattern {
  readonly instructions: number
}

// The usual group filter needs no engine. In RE2, "." is anything but a line feed.
const ANY_LINE: SizedPattern = { instructions: 1, matches: (text) => !text.includes('\n') }

const require = createRequire(import.meta.url)

/** Compiles an RE2 pattern. RE2 does not say where a mistake is, so an error's position is 1. */
export function compilePattern(source: string): Pattern {
  return at(1, () => compileSizedPattern(source))
}

export function compileSizedPattern(source: string): SizedPattern {
  if (source === '.*') return ANY_LINE
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new Fault(`The pattern is longer than ${MAX_PATTERN_LENGTH} characters.`)
  }
  const program = compileProgram(source)
  const instructions = program.programSize()
  if (instructions > MAX_INSTRUCTIONS) {
    throw new Fault(`The pattern compiles to more than ${MAX_INSTRUCTIONS} instructions.`)
  }
  return { instructions, matches: (text) => program.testExact(text) }
}

/** Matches after paying for the worst case, in which every instruction sees every character. */
export function matchOnBudget(pattern: SizedPattern, text: string, budget: Budget): boolean {
  budget.spend(((text.length + 1) * pattern.instructions) / INSTRUCTIONS_PER_STEP)
  return pattern.matches(text)
}

function compileProgram(source: string): Re2.RE2JS {
  // Loaded on first use: it adds 10 to 20 ms to start-up, and most servers never need it.
  const { RE2JS, RE2JSSyntaxException }: typeof Re2 = require('re2js')
  try {
    return RE2JS.compile(source)
  } catch (error) {
    // The exception's own message quotes the pattern, which may have come from a profile.
    const reason = error instanceof RE2JSSyntaxException ? `: ${error.getDescription()}` : ''
    throw new Fault(`The pattern is not valid RE2${reason}.`)
  }
}
