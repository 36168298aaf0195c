import { once } from 'node:events'
import { paint, printableLines } from '../../logging/readable-logger.ts'
import { printable } from '../../text/quote.ts'

// Results go to standard output and remarks to standard error, so that a script can take the first.

type Cell = string | number | boolean | null | undefined

/** Each heading, and how an item fills its cell. */
export type Columns<T> = Record<string, (item: T) => Cell>

interface Format {
  json?: boolean
}

/** Columns take their widths from this many rows. Later ones are printed as they come. */
const ROWS_MEASURED = 1000
/** A longer cell is printed whole, and pushes only its own row. */
const WIDEST_COLUMN = 60

export async function printList<T>(
  { json }: Format,
  items: AsyncIterable<T> | Iterable<T>,
  columns: Columns<T>,
): Promise<void> {
  await printAll(json ? jsonArray(items) : table(items, columns))
}

/** No faster than the reader takes it. */
export async function printAll(pieces: AsyncIterable<string>): Promise<void> {
  for await (const text of pieces) {
    if (!process.stdout.write(text)) await once(process.stdout, 'drain')
  }
}

/** One object: whole as JSON, or those of `fields` that have a value, one a line. */
export function printObject({ json }: Format, object: object, fields: [string, Cell][]): void {
  const rows = fields.map((field) => field.map(cellText)).filter(([, value]) => value !== '')
  const widths = widthsOf(rows)
  console.log(json ? jsonText(object) : rows.map((row) => aligned(row, widths)).join('\n'))
}

/** The end of a change: the object for a script, or a sentence for a person. */
export function printOutcome({ json }: Format, object: object, sentence: string): void {
  console.log(json ? jsonText(object) : printable(sentence))
}

/** A secret that is shown once stands alone, so that `$(grantor …)` takes just that. */
export function printSecret(format: Format, object: object, secret: string, about: string): void {
  if (!format.json) remark(about)
  printOutcome(format, object, secret)
}

export function remark(sentence: string): void {
  console.error(printable(sentence))
}

/** An ISO time to the minute. */
export function shortTime(time: string | null | undefined): string | undefined {
  return time?.replace(/T(\d\d:\d\d).*/, ' $1Z')
}

/** An array with one item a line, written as the items come. */
export async function* jsonArray(items: AsyncIterable<unknown> | Iterable<unknown>) {
  let isFirst = true
  for await (const item of items) {
    yield `${isFirst ? '[' : ','}\n${jsonLine(item)}`
    isFirst = false
  }
  yield isFirst ? '[]\n' : '\n]\n'
}

// JSON leaves C1 controls and direction marks as they are, and a terminal obeys them.
export function jsonText(value: object): string {
  return printableLines(JSON.stringify(value, null, 2))
}

/** As `jsonText`, on one line. */
export function jsonLine(value: unknown): string {
  return printable(JSON.stringify(value))
}

async function* table<T>(items: AsyncIterable<T> | Iterable<T>, columns: Columns<T>) {
  const headings = Object.keys(columns).map((heading) => heading.toUpperCase())
  const held: string[][] = []
  let widths: number[] | undefined
  const release = () => {
    const measured = widthsOf([headings, ...held])
    widths = measured
    const lines = held.map((row) => `${aligned(row, measured)}\n`)
    return `${paint('dim', aligned(headings, measured))}\n${lines.join('')}`
  }
  for await (const item of items) {
    const row = Object.values(columns).map((cell) => cellText(cell(item)) || '-')
    if (widths) yield `${aligned(row, widths)}\n`
    else {
      held.push(row)
      if (held.length === ROWS_MEASURED) yield release()
    }
  }
  if (held.length === 0) remark('There are none.')
  else if (!widths) yield release()
}

function cellText(cell: Cell): string {
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no'
  return printable(String(cell ?? ''))
}

function widthsOf(rows: string[][]): number[] {
  const widths: number[] = []
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.min(Math.max(widths[column] ?? 0, cell.length), WIDEST_COLUMN)
    })
  }
  return widths
}

function aligned(row: string[], widths: number[]): string {
  const cells = row.map((cell, column) => cell.padEnd(widths[column] ?? 0))
  return cells.join('  ').trimEnd()
}
