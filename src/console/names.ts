const MOST_NAMES = 5
const LIST = new Intl.ListFormat('en-GB')

/** Keeps a right-to-left name from reordering the sentence around it. */
export function isolated(name: string): string {
  return /[^\p{ASCII}\p{Script=Latin}]/u.test(name) ? `\u2068${name}\u2069` : name
}

/** "A, B and C", or the first few "and 7 more". */
export function someOf(names: string[]): string {
  const shown = names.slice(0, MOST_NAMES).map(isolated)
  const rest = names.length - shown.length
  return LIST.format(rest > 0 ? [...shown, `${rest} more`] : shown)
}

export function namesOf(things: { name: string }[] = []): string[] {
  return things.map(({ name }) => name)
}
