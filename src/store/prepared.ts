import type { Compilable, CompiledQuery, DialectAdapter, Insertable, QueryResult } from 'kysely'
import type { Queries, Tables } from './tables.ts'

/** One that is left out is null. */
type Value = string | number | null | undefined
type Values<Given> = { [Name in keyof Given]: Value }
type AnyRow = Record<string, Value>

/** A compiled query, with what lets PostgreSQL's driver save work. */
export interface Statement<Row = unknown> extends CompiledQuery<Row> {
  /** Its plan is worth keeping. Each connection does so for good, so there must be few of these. */
  isFrequent?: boolean
  /**
   * Only in a transaction, and where no result is needed. It may wait for the next statement or the
   * commit, which then throws its error.
   */
  goesWithNext?: boolean
}

/** What a dialect's adapter may offer. Kysely's way to a connection costs more than a SQLite query. */
export interface Shortcut {
  /** Nothing: the query has not run, and must take the usual way. */
  tryAtOnce<Row>(query: CompiledQuery<Row>, inTransaction: boolean): QueryResult<Row> | undefined
}

/** Runs a query that is already compiled. */
export function execute<Row>(queries: Queries, query: Statement<Row>) {
  const adapter: DialectAdapter & Partial<Shortcut> = queries.getExecutor().adapter
  return adapter.tryAtOnce?.<Row>(query, queries.isTransaction) ?? queries.executeQuery<Row>(query)
}

/** Stands for a value while a query is built. */
class Placeholder<Given> {
  constructor(readonly name: keyof Given) {}
}

/**
 * A query that is built once, for those that every token needs: building one costs more than running
 * it. `build` gets placeholders, so it may only pass its values on, and never look at them.
 */
export function prepared<Given extends Values<Given>, Row>(
  build: (queries: Queries, values: Given) => Compilable<Row>,
) {
  const placeholders = new Proxy({} as Given, {
    get: (_, name) => new Placeholder<Given>(name as keyof Given),
  })
  const byDialect = new WeakMap<object, Statement<Row>>()

  function executeWith(queries: Queries, values: Given) {
    const { adapter } = queries.getExecutor()
    let query = byDialect.get(adapter)
    if (!query) {
      query = { isFrequent: true, ...build(queries, placeholders).compile() }
      byDialect.set(adapter, query)
    }
    const parameters = query.parameters.map((parameter) =>
      parameter instanceof Placeholder
        ? (values[parameter.name as keyof Given] ?? null)
        : parameter,
    )
    return execute<Row>(queries, { ...query, parameters })
  }

  return {
    all: async (queries: Queries, values: Given) => (await executeWith(queries, values)).rows,
    first: async (queries: Queries, values: Given) =>
      (await executeWith(queries, values)).rows.at(0),
    /** Returns how many rows it changed. */
    run: async (tx: Queries, values: Given) =>
      Number((await executeWith(tx, values)).numAffectedRows),
  }
}

/** Inserts one row. A column that is named and has no value is null, and not its default. */
export function preparedInsert<Table extends keyof Tables>(table: Table) {
  const byColumns = new Map<string, ReturnType<typeof insertOf>>()
  return async (tx: Queries, row: Insertable<Tables[Table]>): Promise<void> => {
    const columns = Object.keys(row)
    const shape = columns.join()
    const insert = byColumns.get(shape) ?? insertOf(table, columns)
    byColumns.set(shape, insert)
    await insert.run(tx, row as AnyRow)
  }
}

function insertOf(table: keyof Tables, columns: string[]) {
  return prepared((tx, row: AnyRow) =>
    tx.insertInto(table).values(Object.fromEntries(columns.map((name) => [name, row[name]]))),
  )
}
