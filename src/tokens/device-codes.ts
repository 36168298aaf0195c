import type { Selectable } from 'kysely'
import type { Change } from '../audit/audit-log.ts'
import { hashToken } from '../secrets/digest.ts'
import { type Random, randomText, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Queries, Tables } from '../store/tables.ts'
import { type Clock, HOUR, MINUTE, SECOND } from '../time/clock.ts'
import type { Caller } from './grants.ts'

export const DEVICE_CODE_LIFETIME = 10 * MINUTE
export const POLL_INTERVAL = 5 * SECOND
/** A poll that was sent on time may overtake a slow one before it. */
const JITTER = SECOND

/** RFC 8628 §6.1: no vowels, so no words. Eight of these hold 34.5 bits. */
const ALPHABET = 'BCDFGHJKLMNPQRSTVWXZ'
const USER_CODE_LENGTH = 8

type Row = Selectable<Tables['device_authorizations']>

export interface DeviceAuthorization {
  hash: string
  serverId: string
  clientId: string
  scopes?: string[]
  status: Row['status']
  grantId: string | null
  endsAt: number
}

interface Dependencies {
  queries: Queries
  vault: Vault
  clock: Clock
  random: Random
}

/** People type a code in any case, with spaces or a dash, and phones may widen its letters. */
export function normalizeUserCode(typed: string): string {
  return typed
    .normalize('NFKC')
    .replaceAll(/[^\p{L}\p{N}]/gu, '')
    .toUpperCase()
}

/** Whether a normalized text has the shape of a user code. */
export function isUserCode(text: string): boolean {
  return text.length === USER_CODE_LENGTH && [...text].every((letter) => ALPHABET.includes(letter))
}

/** Requests of devices that wait for a user to approve them elsewhere (RFC 8628). */
export class DeviceCodes {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async issue({ server, client }: Caller, scopes: string[] | undefined) {
    const { queries, vault, clock, random } = this.#deps
    const deviceCode = randomToken(random)
    const endsAt = clock.now() + DEVICE_CODE_LIFETIME
    for (;;) {
      const userCode = randomText(random, ALPHABET, USER_CODE_LENGTH)
      const { numInsertedOrUpdatedRows } = await queries
        .insertInto('device_authorizations')
        .values({
          hash: hashToken(deviceCode),
          // Keyed, since 34 bits could be searched through.
          user_code_hash: vault.digest('user-code', userCode),
          server_id: server.id,
          client_id: client.id,
          scopes: scopes && JSON.stringify(scopes),
          status: 'pending',
          poll_interval: POLL_INTERVAL,
          polled_at: 0,
          ends_at: endsAt,
          expires_at: endsAt + HOUR,
        })
        .onConflict((conflict) => conflict.column('user_code_hash').doNothing())
        .executeTakeFirstOrThrow()
      if (numInsertedOrUpdatedRows === 1n) return { deviceCode, userCode }
    }
  }

  find(deviceCode: string): Promise<DeviceAuthorization | undefined> {
    return this.findByHash(hashToken(deviceCode))
  }

  findByHash(hash: string): Promise<DeviceAuthorization | undefined> {
    return this.#findBy('hash', hash)
  }

  async findPending(userCode: string): Promise<DeviceAuthorization | undefined> {
    const userCodeHash = this.#deps.vault.digest('user-code', userCode)
    const found = await this.#findBy('user_code_hash', userCodeHash)
    return this.isPending(found) ? found : undefined
  }

  isPending(found: DeviceAuthorization | undefined): boolean {
    return found?.status === 'pending' && found.endsAt > this.#deps.clock.now()
  }

  /** RFC 8628 §3.5: a poll that comes too soon is not allowed, and lengthens the interval. */
  async allowPoll({ hash }: DeviceAuthorization): Promise<boolean> {
    const now = this.#deps.clock.now()
    const update = this.#deps.queries.updateTable('device_authorizations').where('hash', '=', hash)
    const { numUpdatedRows } = await update
      .set({ polled_at: now })
      .where((row) => row(row('polled_at', '+', row.ref('poll_interval')), '<=', now + JITTER))
      .executeTakeFirstOrThrow()
    if (numUpdatedRows === 1n) return true
    await update
      .set((row) => ({ polled_at: now, poll_interval: row('poll_interval', '+', POLL_INTERVAL) }))
      .execute()
    return false
  }

  /** Approves it with a grant, or denies it. Only the first answer counts. */
  async settle(tx: Queries, hash: string, grantId: string | undefined): Promise<boolean> {
    const { numUpdatedRows } = await tx
      .updateTable('device_authorizations')
      .set({ status: grantId ? 'approved' : 'denied', grant_id: grantId })
      .where((row) => row.and({ hash, status: 'pending' }))
      .where('ends_at', '>', this.#deps.clock.now())
      .executeTakeFirstOrThrow()
    return numUpdatedRows === 1n
  }

  /** One conditional statement: of any number of callers, one gets `true`. */
  async spend({ tx }: Change, { hash }: DeviceAuthorization): Promise<boolean> {
    const { numUpdatedRows } = await tx
      .updateTable('device_authorizations')
      .set({ status: 'spent' })
      .where((row) => row.and({ hash, status: 'approved' }))
      .executeTakeFirstOrThrow()
    return numUpdatedRows === 1n
  }

  async #findBy(column: 'hash' | 'user_code_hash', value: string) {
    const row = await this.#deps.queries
      .selectFrom('device_authorizations')
      .selectAll()
      .where(column, '=', value)
      .executeTakeFirst()
    return row && toAuthorization(row)
  }
}

function toAuthorization(row: Row): DeviceAuthorization {
  return {
    hash: row.hash,
    serverId: row.server_id,
    clientId: row.client_id,
    scopes: row.scopes === null ? undefined : JSON.parse(row.scopes),
    status: row.status,
    grantId: row.grant_id,
    endsAt: row.ends_at,
  }
}
