import type { ErrorCode, YAMLError } from 'yaml'

const LONGEST_LINE = 300

export const QUOTE_IT =
  'A value that starts with one of ! * & % @ ` | > or holds ": " needs quotes.'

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
  [/\u00a0/, 'The line holds a no-break space. Type a plain one.'],
  [/[[{,:]\s*\$\{.*\}.*[\]}]/, 'Inside brackets or braces, a ${VARIABLE} needs quotes.'],
]

export function describeSyntaxError({ code, pos: [offset] }: YAMLError, text: string): string {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1
  const [line = ''] = text.slice(start, start + LONGEST_LINE).split('\n', 1)
  const [, hint] = LINE_HINTS.find(([pattern]) => pattern.test(line)) ?? []
  return `Not valid YAML or JSON. ${hint ?? SYNTAX_HINTS[code] ?? QUOTE_IT}`
}
