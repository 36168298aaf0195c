import { type Selectable, sql } from 'kysely'
import type { Change } from '../audit/audit-log.ts'
import { type Party, userParty } from '../audit/event.ts'
import { randomId } from '../secrets/ids.ts'
import type { Random } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import { prepared } from '../store/prepared.ts'
import type { ManagedBy, Queries, Tables } from '../store/tables.ts'

export type FactorType = Tables['factors']['type']

export interface NewFactor {
  type: FactorType
  /** What finds it before its user is known: a passkey's id, or the hash of a browser's cookie. */
  lookupKey?: string
  /** What its user knows it by. */
  label: string
  /** A seed, a phone number, a public key or a hash. It is stored sealed. */
  secret: string
  /** The last time step or signature count that was accepted. */
  counter?: number
}

export interface Factor extends Required<NewFactor> {
  id: string
  userId: string
  managedBy: ManagedBy
  createdAt: number
  lastUsedAt: number | null
}

type Owner = { id: string; login: string }

const oldestFirst = (queries: Queries) =>
  queries.selectFrom('factors').selectAll().orderBy('created_at').orderBy('id')

const factorsByUser = prepared((queries, { userId }: { userId: string }) =>
  oldestFirst(queries).where('user_id', '=', userId),
)

/** Users' second factors. Each recovery code is one. */
export class Factors {
  readonly #deps: { vault: Vault; random: Random }

  constructor(deps: { vault: Vault; random: Random }) {
    this.#deps = deps
  }

  async ofUser(queries: Queries, userId: string): Promise<Factor[]> {
    return (await factorsByUser.all(queries, { userId })).map((row) => this.#toFactor(row))
  }

  async withLookupKey(queries: Queries, type: FactorType, key: string): Promise<Factor[]> {
    const rows = await oldestFirst(queries)
      .where((row) => row.and({ type, lookup_key: key }))
      .execute()
    return rows.map((row) => this.#toFactor(row))
  }

  /** False if it is there already. A user has at most one of each type that has no lookup key. */
  async add(change: Change, user: Owner, factor: NewFactor, manager: ManagedBy = 'api') {
    const id = await this.#insert(change, user, factor, manager)
    if (id === undefined) return false
    change.record({
      type: 'user.mfa.factor.activate',
      targets: [userParty(user), partyOf({ ...factor, id })],
    })
    return true
  }

  /** Recovery codes go with the last factor that they could stand in for. */
  async remove(change: Change, user: Owner, factor: Factor): Promise<void> {
    const own = change.tx.deleteFrom('factors').where('user_id', '=', user.id)
    const { numDeletedRows } = await own.where('id', '=', factor.id).executeTakeFirstOrThrow()
    if (numDeletedRows === 0n) return
    change.record({
      type: 'user.mfa.factor.deactivate',
      targets: [userParty(user), partyOf(factor)],
    })
    if (!hasSecondFactor(await this.ofUser(change.tx, user.id))) await own.execute()
  }

  async replaceRecoveryCodes(change: Change, user: Owner, codes: NewFactor[]): Promise<void> {
    await change.tx
      .deleteFrom('factors')
      .where((row) => row.and({ user_id: user.id, type: 'recovery' }))
      .execute()
    for (const code of codes) await this.#insert(change, user, code, 'api')
    const party = partyOf({ id: 'recovery', type: 'recovery' })
    change.record({ type: 'user.mfa.factor.activate', targets: [userParty(user), party] })
  }

  /** One conditional statement. With a `counter`, only a caller who raises it gets `true`. */
  async use(queries: Queries, { id }: Factor, now: number, counter?: number): Promise<boolean> {
    const { numUpdatedRows } = await queries
      .updateTable('factors')
      .set({ last_used_at: now, counter })
      .where('id', '=', id)
      .$if(counter !== undefined, (query) => query.where('counter', '<', counter ?? 0))
      .executeTakeFirstOrThrow()
    return numUpdatedRows === 1n
  }

  async setLookupKey(queries: Queries, { id }: Factor, key: string): Promise<void> {
    await queries.updateTable('factors').set({ lookup_key: key }).where('id', '=', id).execute()
  }

  async setManager(queries: Queries, { id }: Factor, manager: ManagedBy): Promise<void> {
    await queries.updateTable('factors').set({ managed_by: manager }).where('id', '=', id).execute()
  }

  /** One statement: of any number of callers, one gets `true`. */
  async spend(queries: Queries, { id }: Factor): Promise<boolean> {
    const result = await queries
      .deleteFrom('factors')
      .where('id', '=', id)
      .executeTakeFirstOrThrow()
    return result.numDeletedRows === 1n
  }

  async #insert({ tx, now }: Change, user: Owner, factor: NewFactor, manager: ManagedBy) {
    const { vault, random } = this.#deps
    const id = randomId('factor', random)
    const { numInsertedOrUpdatedRows } = await tx
      .insertInto('factors')
      .values({
        id,
        user_id: user.id,
        type: factor.type,
        lookup_key: factor.lookupKey ?? '',
        label: factor.label,
        sealed_secret: vault.seal('factor', `${user.id} ${id}`, factor.secret),
        counter: factor.counter ?? 0,
        managed_by: manager,
        created_at: now,
      })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirstOrThrow()
    return numInsertedOrUpdatedRows === 1n ? id : undefined
  }

  #toFactor(row: Selectable<Tables['factors']>): Factor {
    return {
      id: row.id,
      userId: row.user_id,
      type: row.type,
      lookupKey: row.lookup_key,
      label: row.label,
      secret: this.#deps.vault.open('factor', `${row.user_id} ${row.id}`, row.sealed_secret),
      counter: row.counter,
      managedBy: row.managed_by,
      createdAt: row.created_at,
      lastUsedAt: row.last_used_at,
    }
  }
}

export function hasSecondFactor(factors: { type: FactorType }[]): boolean {
  return factors.some(({ type }) => type !== 'recovery')
}

function partyOf({ id, type }: { id: string; type: FactorType }): Party {
  return { type: 'AuthenticatorEnrollment', id, displayName: type }
}

export function administratorsWithoutFactor(queries: Queries) {
  const secondFactors = sql`(select 1 from factors where user_id = users.id and type <> 'recovery')`
  return queries
    .selectFrom('users')
    .select(['id', 'login'])
    .where('is_admin', '=', sql.lit(1))
    .where('status', 'not in', ['SUSPENDED', 'DEPROVISIONED'])
    .where(({ not, exists }) => not(exists(secondFactors)))
    .orderBy('login_key')
    .execute()
}
