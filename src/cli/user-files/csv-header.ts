import { parse } from 'csv-parse/sync'
import { quote } from '../../text/quote.ts'
import { fromCell } from './cells.ts'
import { type Column, columnNamed } from './columns.ts'
import { UnreadableError } from './text.ts'

const DELIMITERS = [',', ';', '\t', '|']
/** A title, a date or Excel's `sep=;` may stand above the header. */
const LINES_SEARCHED = 20

export const JSON_SUFFIX = ':json'

export interface CsvColumn {
  heading: string
  column: Column
  isJson: boolean
}

export interface Header {
  line: number
  /** How many characters stand before it. */
  offset: number
  delimiter: string
  /** It has spaces around its delimiters, so the rows' are no part of a value either. */
  isPadded: boolean
  /** Up to the last that has a heading. */
  columns: CsvColumn[]
}

/** The header is the first line that names a login or an email, and it shows the delimiter. */
export function findHeader(head: string): Header {
  let offset = 0
  for (const [index, text] of head.split('\n', LINES_SEARCHED).entries()) {
    const readings = DELIMITERS.map((delimiter) => ({ delimiter, columns: split(text, delimiter) }))
    const [best] = readings
      .filter(({ columns }) => columns.some(namesUser))
      .sort((one, other) => other.columns.length - one.columns.length)
    if (best) {
      requireSound(index + 1, best.columns)
      const isPadded = text.includes(`${best.delimiter} `) || text.includes(` ${best.delimiter}`)
      return { ...best, line: index + 1, offset, isPadded }
    }
    offset += text.length + 1
  }
  if (/^\s*(\[\s*)?\{/m.test(head)) {
    throw new UnreadableError(1, 'Nothing may stand before the JSON, not even a comment.')
  }
  throw new UnreadableError(1, 'No header was found. It needs a column named login or email.')
}

function split(line: string, delimiter: string): CsvColumn[] {
  try {
    const [cells = []] = parse(line, { delimiter, trim: true })
    const headings = cells.map(fromCell)
    return headings.slice(0, headings.findLastIndex(Boolean) + 1).map(toColumn)
  } catch {
    // Its quotes make no sense with this delimiter.
    return []
  }
}

function toColumn(text: string): CsvColumn {
  const isJson = text.endsWith(JSON_SUFFIX)
  const heading = isJson ? text.slice(0, -JSON_SUFFIX.length) : text
  return { heading, isJson, column: heading ? columnNamed(heading) : { part: 'ignored' } }
}

function namesUser({ column }: CsvColumn): boolean {
  return column.part === 'profile' && (column.name === 'login' || column.name === 'email')
}

function requireSound(line: number, columns: CsvColumn[]): void {
  const seen = new Set<string>()
  const faults = columns.flatMap(({ heading, column }) => {
    if (column.part === 'ignored') return []
    if (column.part === 'refused') {
      return `The column ${quote(heading)} is unknown. ${column.reason}`
    }
    const meaning = `${column.part}.${column.name}`
    if (seen.has(meaning)) return `The column ${quote(heading)} repeats an earlier one.`
    seen.add(meaning)
    return []
  })
  if (faults.length > 0) throw new UnreadableError(line, faults.join(' '))
}
