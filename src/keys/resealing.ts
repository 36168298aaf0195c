import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { DOCUMENT_PURPOSES } from '../registry/documents.ts'
import { IMPORTED } from '../secrets/stored-passwords.ts'
import type { Purpose, Vault } from '../secrets/vault.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'

const BATCH = 200

interface SealedColumn {
  table: string
  column: string
  purpose: Purpose
  /** The table's primary key. */
  key: string
  /** The columns that name the value's owner, if its key alone doesn't. */
  owner?: string[]
  /** What marks a sealed value, in a column that holds others too. */
  prefix?: string
}

/** Every lasting value that the vault has sealed. */
const SEALED: SealedColumn[] = [
  { table: 'signing_keys', column: 'sealed_private_key', purpose: 'signing-key', key: 'kid' },
  { table: 'clients', column: 'sealed_secret', purpose: 'client-secret', key: 'id' },
  { table: 'clients', column: 'sealed_secrets', purpose: 'client-secrets', key: 'id' },
  { table: 'tickets', column: 'sealed_content', purpose: 'ticket', key: 'hash' },
  {
    table: 'factors',
    column: 'sealed_secret',
    purpose: 'factor',
    key: 'id',
    owner: ['user_id', 'id'],
  },
  {
    table: 'users',
    column: 'password_hash',
    purpose: 'imported-password',
    key: 'id',
    prefix: IMPORTED,
  },
  ...Object.entries(DOCUMENT_PURPOSES).map(([table, purpose]) => {
    return { table, column: 'sealed_settings', purpose, key: 'id' }
  }),
]

interface Row {
  id: string
  owner: string
  stored: string
}

interface Dependencies {
  database: Database
  vault: Vault
}

/** Seals under the current master secret what is under the former one, and says how much that was. */
export async function resealAll(deps: Dependencies): Promise<number> {
  let count = 0
  for (const place of SEALED) {
    let rows = await readBatch(deps.database.queries, place, '')
    for (let last = rows.at(-1); last; last = rows.at(-1)) {
      count += await resealBatch(deps, place, rows)
      await setImmediate()
      rows = await readBatch(deps.database.queries, place, last.id)
    }
  }
  return count
}

async function readBatch(queries: Queries, place: SealedColumn, after: string): Promise<Row[]> {
  const key = sql.ref(place.key)
  const column = sql.ref(place.column)
  const owner = sql.join((place.owner ?? [place.key]).map(sql.ref), sql` || ' ' || `)
  const { rows } = await sql<Row>`
    select ${key} as id, ${owner} as owner, ${column} as stored from ${sql.table(place.table)}
    where ${key} > ${after} and ${column} like ${`${place.prefix ?? ''}_%`}
    order by ${key} limit ${BATCH}
  `.execute(queries)
  return rows
}

async function resealBatch({ database, vault }: Dependencies, place: SealedColumn, rows: Row[]) {
  const { prefix = '', purpose } = place
  const changes = rows.flatMap((row) => {
    const resealed = vault.reseal(purpose, row.owner, row.stored.slice(prefix.length))
    return resealed === undefined ? [] : [{ ...row, resealed: prefix + resealed }]
  })
  if (changes.length === 0) return 0

  const column = sql.ref(place.column)
  await database.transaction(async (tx) => {
    // A value that a server has replaced meanwhile is left as it is.
    for (const { id, stored, resealed } of changes) {
      await sql`
        update ${sql.table(place.table)} set ${column} = ${resealed}
        where ${sql.ref(place.key)} = ${id} and ${column} = ${stored}
      `.execute(tx)
    }
  })
  return changes.length
}
