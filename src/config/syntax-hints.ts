import type { ErrorCode, YAMLError } from 'yaml'

const LONGEST_LINE = 300

export const QUOTE_IT =
  'A value that starts with one of ! * & % @ ` | > or holds ": " needs quotes.'

export const TYPE_A_SPACE = 'This is a no-break space. Type a plain one.'

/** The library's own messages may quote the file, and so a secret. */
const SYNTAX_HINTS: Partial<Record<ErrorCode, string>> = {
  BAD_INDENT: 'Check the indentation, and that every bracket and quote above is closed.',
  BAD_DQ_ESCAPE: 'In double quotes a backslash starts an escape. Use single quotes.',
  BLOCK_AS_IMPLICIT_KEY: `Check the indentation. ${QUOTE_IT}`,
  MISSING_CHAR: 'A quote, bracket, comma, colon or dash is missing.',
  MULTILINE_IMPLICIT_KEY: 'A key needs a colon and a space after it.',
  MULTIPLE_DOCS: 'The file must hold one document; remove the --- line.',
  TAB_AS_INDENT: 'Indent with spaces, not tabs.',
}

/** What pasting or habit leaves on a line. It says more than the parser's code does. */
const LINE_HINTS: [RegExp, string][] = [
  [/^```/, 'Remove the ``` lines around the text.'],
  [/^\s*\/[/*]/, 'A comment starts with #.'],
  [/[[{,:]\s*\$\{.*\}.*[\]}]/, 'Inside brackets or braces, a ${VARIABLE} needs quotes.'],
]

/** One that stands where YAML needs a space: in the indentation, or after a colon or a dash. */
const NO_BREAK_SPACE = /(^ *|[:-])\u00a0/m

export function describeSyntaxError({ code, pos: [offset] }: YAMLError, text: string) {
  const describe = (at: number, hint: string) => {
    return { offset: at, message: `Not valid YAML or JSON. ${hint}` }
  }
  // The parser often stumbles only a line later.
  const space = text.slice(0, offset + LONGEST_LINE).search(NO_BREAK_SPACE)
  if (space !== -1) return describe(space, TYPE_A_SPACE)

  const start = text.slice(0, offset).lastIndexOf('\n') + 1
  const [line = ''] = text.slice(start, start + LONGEST_LINE).split('\n', 1)
  const [, hint] = LINE_HINTS.find(([pattern]) => pattern.test(line)) ?? []
  return describe(offset, hint ?? SYNTAX_HINTS[code] ?? QUOTE_IT)
}

/** Where a line's key and value have become one text, by a no-break space after the colon. */
export function joiningSpaceAt(text: string, offset: number): number | undefined {
  const [key] = /^\w+:(?=\u00a0)/.exec(text.slice(offset, offset + LONGEST_LINE)) ?? []
  if (key === undefined) return undefined
  const before = text.slice(Math.max(0, offset - LONGEST_LINE), offset)
  return /(^|\n)[ -]*$/.test(before) ? offset + key.length : undefined
}
