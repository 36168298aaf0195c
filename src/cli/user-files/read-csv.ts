import { BASE_ATTRIBUTES } from '../../provisioning/definitions/profile.ts'
import type { Row } from '../../provisioning/user-import/checking.ts'
import type { Json } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { fromCell, isRoundedNumber } from './cells.ts'
import { type CsvColumn, findHeader, type Header, JSON_SUFFIX } from './csv-header.ts'
import { type Fault, records } from './csv-records.ts'
import { type Field, toRow, unreadRow } from './row.ts'
import { type Text, UnreadableError } from './text.ts'

const QUOTING = 'Put such a cell in quotes, and double the quotes inside it.'

export async function* readCsv(text: Text, remark: (words: string) => void): AsyncGenerator<Row> {
  const header = findHeader(text.head)
  for (const words of remarksOn(header)) remark(words)

  let line = header.line
  for await (const parsed of records(text, header)) {
    if ('fault' in parsed) {
      const { fault } = parsed
      // After any other fault, there is no telling where the next row begins.
      if (fault.code !== 'INVALID_OPENING_QUOTE') throw new UnreadableError(line, describe(fault))
      const nextLine = header.line + fault.lines
      yield unreadRow(`line ${line}`, describe(fault))
      line = nextLine
      continue
    }
    const { record, raw } = parsed
    if (!isBlank(record) && !isHeader(record, header)) {
      yield { ...rowOf(`line ${line}`, record, raw, header), length: raw.length }
    }
    line += raw.split('\n').length - 1
  }
}

/** The parser's own messages would show the cell, which may be a password. */
function describe({ code }: Fault): string {
  if (code === 'CSV_MAX_RECORD_SIZE') return 'The row is longer than 256 KiB, or a quote is open.'
  if (code === 'CSV_QUOTE_NOT_CLOSED') return `A quote is never closed. ${QUOTING}`
  return `A cell has a stray quote. ${QUOTING}`
}

function isBlank(cells: string[]): boolean {
  return cells.every((cell) => cell.trim() === '')
}

/** Also where it comes again, as in files that were joined. */
function isHeader(cells: string[], { columns }: Header): boolean {
  return columns.every(
    ({ heading, isJson }, index) =>
      fromCell(cells[index] ?? '') === (isJson ? heading + JSON_SUFFIX : heading),
  )
}

function rowOf(place: string, cells: string[], raw: string, { columns }: Header): Row {
  // With a cell too few or too many, a password could end up as somebody's name.
  if (cells.length < columns.length || !isBlank(cells.slice(columns.length))) {
    return unreadRow(place, `The header has ${columns.length} cells, and this row ${cells.length}.`)
  }
  const problems: Row['problems'] = []
  const fields = columns.map((column, index): Field => {
    const field = column.heading || `column ${index + 1}`
    const report = (message: string) => problems.push({ field, message })
    return { ...column, value: valueIn(cells[index] ?? '', column, raw, report) }
  })
  return toRow(place, fields, problems)
}

function valueIn(
  cell: string,
  { heading, column, isJson }: CsvColumn,
  raw: string,
  report: (message: string) => void,
): Json {
  const text = fromCell(cell)
  if (text === '') return null
  if (heading === '') report('Has a value, but no heading.')
  if (isJson) return jsonIn(text, report)
  if (isRoundedNumber(text)) {
    report('A spreadsheet has rounded this number. Format the column as text, and enter it again.')
  }
  if (column.part !== 'user' || column.name !== 'password') return text
  if (cell !== cell.trim() && !raw.includes(`"${cell.replaceAll('"', '""')}"`)) {
    report('Begins or ends with a space. If that is meant, put the cell in quotes.')
  }
  return cell
}

function jsonIn(text: string, report: (message: string) => void): Json {
  try {
    return JSON.parse(text)
  } catch {
    report('Must be JSON, such as 3, true or "text", as its heading says.')
    return null
  }
}

function* remarksOn({ line, columns }: Header): Generator<string> {
  if (line > 1) yield `The header is on line ${line}. What stands above it is passed over.`
  const unknown = columns.filter(
    ({ heading, column }) =>
      column.part === 'profile' && column.name === heading && !BASE_ATTRIBUTES.includes(heading),
  )
  const headings = unknown.map(({ heading }) => quote(heading)).join(', ')
  if (headings) {
    yield `Okta has no such columns, so they are taken as your own attributes: ${headings}.`
  }
}
