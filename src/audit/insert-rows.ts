import { execute, type Statement } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'
import type { NewEventRow } from './event-row.ts'

const COLUMNS = [
  'uuid',
  'published',
  'event_type',
  'outcome',
  'anonymous',
  'request_id',
  'client_id',
  'user_id',
  'body',
] as const

/** Few, since each size is a statement that SQLite keeps prepared in the place of another. */
const SIZES = [128, 32, 8, 4, 2, 1]

/** For each dialect, by their number of rows. Building one costs about as much as running it. */
const statements = new WeakMap<object, Map<number, Statement>>()

/** In their order. A failure may show only at the transaction's next statement, or its commit. */
export async function insertRows(tx: Queries, rows: NewEventRow[]): Promise<void> {
  let start = 0
  for (const size of SIZES) {
    for (; start + size <= rows.length; start += size) {
      const slice = rows.slice(start, start + size)
      await execute(tx, { ...statementFor(tx, size), parameters: valuesOf(slice) })
    }
  }
}

function statementFor(tx: Queries, size: number): Statement {
  const { adapter } = tx.getExecutor()
  const bySize = statements.get(adapter) ?? new Map<number, Statement>()
  statements.set(adapter, bySize)
  const statement = bySize.get(size) ?? compile(tx, size)
  bySize.set(size, statement)
  return statement
}

function compile(tx: Queries, size: number): Statement {
  const blank = Object.fromEntries(COLUMNS.map((column) => [column, null]))
  const insert = tx.insertInto('audit_events').values(Array(size).fill(blank))
  return { isFrequent: true, goesWithNext: true, ...insert.compile() }
}

function valuesOf(rows: NewEventRow[]): unknown[] {
  const values: unknown[] = []
  for (const row of rows) for (const column of COLUMNS) values.push(row[column] ?? null)
  return values
}
