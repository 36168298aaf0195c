import { pipeline } from 'node:stream'
import { type CsvErrorCode, parse } from 'csv-parse'
import type { Header } from './csv-header.ts'
import { LONGEST_ROW, type Text, UnreadableError } from './text.ts'

/** The parser copies the whole row for each, so their cost grows with the square of its length. */
const MOST_FAULTS_IN_ROW = 200

export interface Fault {
  code: CsvErrorCode
  /** How many lines the parser has begun. */
  lines: number
}

type Parsed = { record: string[]; raw: string } | { fault: Fault }

/** The rows from the header on, with the faults among them. A line's stray quotes are one fault. */
export function records(
  text: Text,
  { delimiter, isPadded, offset, line }: Header,
): AsyncIterable<Parsed> {
  let last = { line: 0, raw: '', faultsInRow: 0 }
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    trim: isPadded,
    raw: true,
    relax_column_count: true,
    max_record_size: LONGEST_ROW,
    // A stream that fails drops the rows that it still holds, so a fault waits in line with them.
    skip_records_with_error: true,
    on_skip(fault, raw = '') {
      if (fault) onFault(fault.code, raw)
      return undefined
    },
  })

  function report(code: CsvErrorCode): void {
    parser.push({ fault: { code, lines: parser.info.lines } })
  }

  function onFault(code: CsvErrorCode, raw: string): void {
    const { lines } = parser.info
    const isSameRow = raw.length > last.raw.length && raw.startsWith(last.raw)
    const faultsInRow = isSameRow ? last.faultsInRow + 1 : 1
    if (faultsInRow > MOST_FAULTS_IN_ROW) {
      throw new UnreadableError(line + lines - 1, 'The row is full of stray quotes.')
    }
    if (code !== 'INVALID_OPENING_QUOTE' || lines !== last.line) report(code)
    last = { line: lines, raw, faultsInRow }
  }

  /** The parser's own limit counts only what is in the cells, so it lets endless empty ones pass. */
  async function* untilLongRow(pieces: AsyncIterable<string>) {
    let length = 0
    let progress = 0
    for await (const piece of pieces) {
      yield piece
      const now = parser.info.records + last.line
      length = now === progress ? length + piece.length : 0
      progress = now
      if (length > LONGEST_ROW) return report('CSV_MAX_RECORD_SIZE')
    }
  }

  // A failure of the source reaches the reader through the parser.
  return pipeline(untilLongRow(after(offset, text.pieces)), parser, () => {})
}

async function* after(offset: number, pieces: AsyncIterable<string>) {
  let toSkip = offset
  for await (const piece of pieces) {
    if (piece.length > toSkip) yield piece.slice(toSkip)
    toSkip = Math.max(0, toSkip - piece.length)
  }
}
