import type { Selectable } from 'kysely'
import type { Change } from '../audit/audit-log.ts'
import type { Sender } from '../http/senders.ts'
import { hashToken } from '../secrets/digest.ts'
import { type Random, randomText, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Capacity } from '../store/capacity.ts'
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

/** What a CIBA request has in place of a user code. */
export interface Addressee {
  userId: string
  loginHint?: string
  bindingMessage?: string
  acrValues?: string[]
}

interface Asked {
  scopes?: string[]
  resources?: string[]
}

export interface DeviceAuthorization extends Asked {
  hash: string
  serverId: string
  clientId: string
  status: Row['status']
  grantId: string | null
  endsAt: number
  addressee?: Addressee
}

interface Dependencies {
  capacity: Capacity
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

/** Requests that wait for a user to approve them elsewhere, while their client polls (RFC 8628, CIBA). */
export class DeviceCodes {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async issue(caller: Caller, { sender, ...asked }: Asked & { sender: Sender }) {
    const { queries, capacity, vault, clock, random } = this.#deps
    const share = await capacity.claim(queries, 'device_authorizations', sender)
    const deviceCode = randomToken(random)
    const endsAt = clock.now() + DEVICE_CODE_LIFETIME
    for (;;) {
      const userCode = randomText(random, ALPHABET, USER_CODE_LENGTH)
      const { numInsertedOrUpdatedRows } = await queries
        .insertInto('device_authorizations')
        .values({
          ...pendingRow(deviceCode, caller, asked, endsAt),
          ...share,
          // Keyed, since 34 bits could be searched through.
          user_code_hash: vault.digest('user-code', userCode),
        })
        .onConflict((conflict) => conflict.column('user_code_hash').doNothing())
        .executeTakeFirstOrThrow()
      if (numInsertedOrUpdatedRows === 1n) return { deviceCode, userCode }
    }
  }

  /** The `hash` names the request to its user, and is of no use for polling. */
  async issueTo(
    { tx, now }: Change,
    caller: Caller,
    asked: Asked & { addressee: Addressee; lifetime: number },
  ) {
    const code = randomToken(this.#deps.random)
    const row = pendingRow(code, caller, asked, now + asked.lifetime)
    const { userId, ...details } = asked.addressee
    const sender = { kind: 'client', id: caller.client.id } as const
    const share = await this.#deps.capacity.claim(tx, 'device_authorizations', sender)
    await tx
      .insertInto('device_authorizations')
      // No code that can be typed has this digest.
      .values({
        ...row,
        ...share,
        user_code_hash: row.hash,
        user_id: userId,
        details: JSON.stringify(details),
      })
      .execute()
    return { code, hash: row.hash }
  }

  /** The one that ends soonest is first. */
  async waitingFor(userId: string): Promise<DeviceAuthorization[]> {
    const rows = await this.#deps.queries
      .selectFrom('device_authorizations')
      .selectAll()
      .where((row) => row.and({ user_id: userId, status: 'pending' }))
      .where('ends_at', '>', this.#deps.clock.now())
      .orderBy('ends_at')
      .execute()
    return rows.map(toAuthorization)
  }

  find(deviceCode: string): Promise<DeviceAuthorization | undefined> {
    return this.findByHash(hashToken(deviceCode))
  }

  findByHash(hash: string): Promise<DeviceAuthorization | undefined> {
    return this.#findBy('hash', hash)
  }

  async findPending(userCode: string): Promise<DeviceAuthorization | undefined> {
    for (const userCodeHash of this.#deps.vault.digests('user-code', userCode)) {
      const found = await this.#findBy('user_code_hash', userCodeHash)
      if (this.isPending(found)) return found
    }
    return undefined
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

function pendingRow(code: string, caller: Caller, { scopes, resources }: Asked, endsAt: number) {
  return {
    hash: hashToken(code),
    server_id: caller.server.id,
    client_id: caller.client.id,
    scopes: scopes && JSON.stringify(scopes),
    resources: resources && JSON.stringify(resources),
    status: 'pending' as const,
    poll_interval: POLL_INTERVAL,
    polled_at: 0,
    ends_at: endsAt,
    expires_at: endsAt + HOUR,
  }
}

function toAuthorization(row: Row): DeviceAuthorization {
  return {
    hash: row.hash,
    serverId: row.server_id,
    clientId: row.client_id,
    scopes: row.scopes === null ? undefined : JSON.parse(row.scopes),
    resources: row.resources === null ? undefined : JSON.parse(row.resources),
    status: row.status,
    grantId: row.grant_id,
    endsAt: row.ends_at,
    addressee: row.details ? { userId: row.user_id, ...JSON.parse(row.details) } : undefined,
  }
}
