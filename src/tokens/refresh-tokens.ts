import type { Change } from '../audit/audit-log.ts'
import { type Lifetimes, MAX_TOKEN_LIFETIME } from '../registry/policies.ts'
import { hashToken } from '../secrets/digest.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import { prepared, preparedInsert } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'
import { formatDuration } from '../time/duration.ts'
import { insertDeviceSecret } from './device-secrets.ts'
import { findGrant, type Grant, keepGrantUntil, whyEnded } from './grants.ts'
import type { RefreshTerms } from './token-request.ts'

export interface RefreshToken {
  value: string
  grant: Grant
  createdAt: number
  /** When its successor was issued. */
  rotatedAt: number | null
  expiresAt: number
}

interface Dependencies {
  queries: Queries
  vault: Vault
  random: Random
}

const insertRow = preparedInsert('refresh_tokens')

const tokenByHash = prepared((queries, { hash }: { hash: string }) =>
  queries.selectFrom('refresh_tokens').selectAll().where('hash', '=', hash),
)

const setExpiry = prepared((tx, { hash, expiresAt }: { hash: string; expiresAt: number }) =>
  tx.updateTable('refresh_tokens').set({ expires_at: expiresAt }).where('hash', '=', hash),
)

const markRotated = prepared((tx, use: { hash: string; now: number; expiresAt: number }) =>
  tx
    .updateTable('refresh_tokens')
    .set({ rotated_at: use.now, expires_at: use.expiresAt })
    .where('hash', '=', use.hash)
    .where('rotated_at', 'is', null),
)

export class RefreshTokens {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async find(value: string): Promise<RefreshToken | undefined> {
    const { queries } = this.#deps
    const row = await rowOf(queries, value)
    const grant = row && (await findGrant(queries, row.grant_id))
    if (!row || !grant) return undefined
    const { created_at: createdAt, rotated_at: rotatedAt, expires_at: expiresAt } = row
    return { value, grant, createdAt, rotatedAt, expiresAt }
  }

  /** Issues a grant's first refresh token, and fixes the absolute end that its successors inherit. */
  async start(change: Change, grant: Grant, terms: RefreshTerms): Promise<string> {
    const { refreshTokenLifetime, refreshTokenIdleTimeout, keyThumbprint, deviceHash } = terms
    const byRule = change.now + (refreshTokenLifetime ?? Infinity)
    const end = Math.min(byRule, grant.refreshEndsAt ?? Infinity)
    const refreshEndsAt = end === Infinity ? null : end
    await change.tx
      .updateTable('grants')
      .set({
        refresh_ends_at: refreshEndsAt,
        key_thumbprint: keyThumbprint,
        device_hash: deviceHash,
      })
      .where('id', '=', grant.id)
      .execute()
    if (deviceHash) {
      const limits = { idleTimeout: refreshTokenIdleTimeout, endsAt: refreshEndsAt }
      await insertDeviceSecret(change, deviceHash, grant, limits)
    }
    const value = randomToken(this.#deps.random)
    await this.#insert(change, value, { ...grant, refreshEndsAt }, terms)
    return value
  }

  /** Binds a grant's refresh tokens to a DPoP key. False if they are bound to another. */
  async bind({ tx }: Change, grant: Grant, keyThumbprint: string): Promise<boolean> {
    const { numUpdatedRows } = await tx
      .updateTable('grants')
      .set({ key_thumbprint: keyThumbprint })
      .where('id', '=', grant.id)
      .where((row) =>
        row.or([row('key_thumbprint', 'is', null), row('key_thumbprint', '=', keyThumbprint)]),
      )
      .executeTakeFirstOrThrow()
    return numUpdatedRows === 1n
  }

  /** Restarts the idle time of a token that doesn't rotate. */
  async prolong(change: Change, token: RefreshToken, lifetimes: Lifetimes): Promise<void> {
    const expiresAt = expiryAfterUse(change.now, token.grant, lifetimes)
    await setExpiry.run(change.tx, { hash: hashToken(token.value), expiresAt })
    await keepGrantUntil(change.tx, token.grant.id, expiresAt + MAX_TOKEN_LIFETIME)
  }

  /**
   * Returns the token's one successor, or nothing when this use is a reuse. One conditional statement
   * picks the caller that rotates; the others get the same successor during the grace period.
   */
  async rotate(
    change: Change,
    token: RefreshToken,
    rule: Lifetimes & { gracePeriod: number },
  ): Promise<string | undefined> {
    const { tx, now } = change
    // The old row stays as long as the new one, so that its reuse is recognised.
    const expiresAt = expiryAfterUse(now, token.grant, rule)
    const rotated = await markRotated.run(tx, { hash: hashToken(token.value), now, expiresAt })

    if (rotated !== 1) return this.#successorInGrace(tx, token, rule.gracePeriod, now)
    // Derived rather than stored, so that a retry gets the same one and the database holds neither.
    const successor = this.#deps.vault.digest('refresh-successor', token.value)
    await this.#insert(change, successor, token.grant, rule)
    return successor
  }

  /** Only the token just before the live one has a grace period. */
  async isInGrace(queries: Queries, token: RefreshToken, gracePeriod: number, now: number) {
    return (await this.#successorInGrace(queries, token, gracePeriod, now)) !== undefined
  }

  async #successorInGrace(queries: Queries, token: RefreshToken, gracePeriod: number, now: number) {
    for (const value of this.#deps.vault.digests('refresh-successor', token.value)) {
      const successor = await rowOf(queries, value)
      if (!successor || successor.rotated_at !== null) continue
      // Never negative: a rival that began later may have rotated first.
      if (Math.max(0, now - successor.created_at) < gracePeriod) return value
    }
    return undefined
  }

  async #insert(change: Change, value: string, grant: Grant, lifetimes: Lifetimes): Promise<void> {
    const { tx, now } = change
    const expiresAt = expiryAfterUse(now, grant, lifetimes)
    await insertRow(tx, {
      hash: hashToken(value),
      grant_id: grant.id,
      created_at: now,
      expires_at: expiresAt,
    })
    await keepGrantUntil(tx, grant.id, expiresAt + MAX_TOKEN_LIFETIME)
  }
}

/** Why a refresh token is past use, leaving rotation aside. */
export function whyUnusable({ grant, expiresAt }: RefreshToken, now: number): string | undefined {
  if (now < expiresAt) return whyEnded(grant)
  const limit =
    expiresAt === grant.refreshEndsAt ? 'refreshTokenLifetime' : 'refreshTokenIdleTimeout'
  const mayBeAssertion = expiresAt === grant.refreshEndsAt && grant.providerId !== undefined
  const orElse = mayBeAssertion ? ', or with the assertion that began it' : ''
  return `It expired ${formatDuration(now - expiresAt)} ago, by the rule's ${limit}${orElse}.`
}

function expiryAfterUse(now: number, grant: Grant, lifetimes: Lifetimes): number {
  return Math.min(now + lifetimes.refreshTokenIdleTimeout, grant.refreshEndsAt ?? Infinity)
}

function rowOf(queries: Queries, value: string) {
  return tokenByHash.first(queries, { hash: hashToken(value) })
}
