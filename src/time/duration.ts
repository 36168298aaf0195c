import { DAY, HOUR, MINUTE, SECOND } from './clock.ts'

const UNITS = new Map([
  ['d', DAY],
  ['h', HOUR],
  ['m', MINUTE],
  ['s', SECOND],
])

export const DURATION_PATTERN = /^(\d{1,9} ?[dhms] ?){1,4}$/

/** Reads `30s`, `10m` or `1h30m` as milliseconds. */
export function parseDuration(text: string): number | undefined {
  if (!DURATION_PATTERN.test(text)) return undefined
  let total = 0
  for (const [, amount, unit = ''] of text.matchAll(/(\d+) ?([dhms])/g)) {
    total += Number(amount) * (UNITS.get(unit) ?? 0)
  }
  return total
}

/** Writes milliseconds as `parseDuration` reads them, to the second. */
export function formatDuration(milliseconds: number): string {
  let rest = milliseconds
  let text = ''
  for (const [unit, size] of UNITS) {
    if (rest >= size) text += `${Math.floor(rest / size)}${unit}`
    rest %= size
  }
  return text || '0s'
}
