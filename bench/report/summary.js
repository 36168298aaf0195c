import { spreadOf } from './statistics.js'

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]))

function figuresOf(rounds) {
  return mapValues(rounds[0], (_, measure) => spreadOf(rounds.map((round) => round[measure])))
}

function judge(target, figures) {
  const { measure, of, to, atLeast, atMost } = target
  const ratio = figures[of][measure].median / figures[to][measure].median
  if (atLeast === undefined && atMost === undefined) return { ...target, ratio }
  return { ...target, ratio, isMet: ratio >= (atLeast ?? 0) && ratio <= (atMost ?? Infinity) }
}

/** Adds the median and range of each measure, and each target's ratio of medians. */
export function summarize(comparison) {
  const figures = mapValues(comparison.rounds, figuresOf)
  const targets = comparison.targets.map((target) => judge(target, figures))
  return { ...comparison, figures, targets }
}
