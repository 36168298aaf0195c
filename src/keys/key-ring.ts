import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto'
import type { Vault } from '../secrets/vault.ts'
import type { Revision } from '../store/revision.ts'
import type { Queries } from '../store/tables.ts'
import type { Clock } from '../time/clock.ts'
import type { generateKey, PublicJwk, SigningAlgorithm, SigningKey } from './signing-key.ts'

const CACHED_KEYS = 5000

interface KeyOwner {
  id: string
  signingAlgorithm: SigningAlgorithm
}

export interface VerificationKey {
  jwk: PublicJwk
  publicKey: KeyObject
  retiredAt: number | null
}

interface KeyInUse extends SigningKey, VerificationKey {
  /** When it began to sign. For the next key, when it was made. */
  activeSince: number
}

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
  clock: Clock
  generateKey: typeof generateKey
}

/** Each server's keys. A key is made when it is first needed, since an RSA key takes a while. */
export class KeyRing {
  readonly #deps: Dependencies
  readonly #inUse: (slot: string) => Promise<KeyInUse>
  readonly #retired: (serverId: string) => Promise<VerificationKey[]>

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#inUse = deps.revision.cached(CACHED_KEYS, (slot) => this.#loadOrMake(JSON.parse(slot)))
    this.#retired = deps.revision.cached(CACHED_KEYS, (serverId) => this.#loadRetired(serverId))
  }

  signingKey(server: KeyOwner): Promise<SigningKey & { activeSince: number }> {
    return this.#key(server, 'ACTIVE')
  }

  /** In this order: the current key, the next one, and those retired since `retiredAfter`. */
  async publishedKeys(server: KeyOwner, retiredAfter: number): Promise<PublicJwk[]> {
    const inUse = await Promise.all([this.#key(server, 'ACTIVE'), this.#key(server, 'NEXT')])
    const retired = await this.#retired(server.id)
    const recent = retired.filter((key) => (key.retiredAt ?? 0) > retiredAfter)
    return [...inUse, ...recent].map((key) => key.jwk)
  }

  /** Only this server's keys, and only those that have signed. */
  async verificationKeys(server: KeyOwner): Promise<VerificationKey[]> {
    return [await this.#key(server, 'ACTIVE'), ...(await this.#retired(server.id))]
  }

  #key(server: KeyOwner, status: Slot['status']) {
    const slot: Slot = { server_id: server.id, algorithm: server.signingAlgorithm, status }
    return this.#inUse(JSON.stringify(slot))
  }

  async #loadOrMake(slot: Slot): Promise<KeyInUse> {
    const { queries, vault, clock } = this.#deps
    const select = queries
      .selectFrom('signing_keys')
      .selectAll()
      .where((row) => row.and(slot))

    if (!(await select.executeTakeFirst())) {
      const { jwk, pem } = await this.#deps.generateKey(slot.algorithm)
      // A unique index keeps one key per slot, so nodes that race here agree on the winner.
      await queries
        .insertInto('signing_keys')
        .values({
          ...slot,
          kid: jwk.kid,
          public_jwk: JSON.stringify(jwk),
          sealed_private_key: vault.seal('signing-key', jwk.kid, pem),
          created_at: clock.now(),
        })
        .onConflict((conflict) => conflict.doNothing())
        .execute()
    }

    const row = await select.executeTakeFirstOrThrow()
    const privateKey = createPrivateKey(vault.open('signing-key', row.kid, row.sealed_private_key))
    const { kid, algorithm } = row
    const activeSince = row.activated_at ?? row.created_at
    return { ...toVerificationKey(row), kid, algorithm, privateKey, activeSince }
  }

  async #loadRetired(serverId: string): Promise<VerificationKey[]> {
    const rows = await this.#deps.queries
      .selectFrom('signing_keys')
      .select(['public_jwk', 'retired_at'])
      .where('server_id', '=', serverId)
      .where('status', '=', 'EXPIRED')
      .execute()
    return rows.map(toVerificationKey)
  }
}

type Slot = { server_id: string; algorithm: SigningAlgorithm; status: 'ACTIVE' | 'NEXT' }

function toVerificationKey(row: { public_jwk: string; retired_at: number | null }) {
  const jwk: PublicJwk = JSON.parse(row.public_jwk)
  return { jwk, publicKey: createPublicKey({ key: jwk, format: 'jwk' }), retiredAt: row.retired_at }
}

/** The next key signs from now on. The old one still verifies what it signed. */
export async function rotateKeys(tx: Queries, serverId: string, now: number): Promise<void> {
  const keys = tx.updateTable('signing_keys').where('server_id', '=', serverId)
  await keys.set({ status: 'EXPIRED', retired_at: now }).where('status', '=', 'ACTIVE').execute()
  await keys.set({ status: 'ACTIVE', activated_at: now }).where('status', '=', 'NEXT').execute()
}

/** For a change of algorithm: a rotation in which the next key is of no use either. */
export async function retireKeys(tx: Queries, serverId: string, now: number): Promise<void> {
  await tx
    .deleteFrom('signing_keys')
    .where('server_id', '=', serverId)
    .where('status', '=', 'NEXT')
    .execute()
  await rotateKeys(tx, serverId, now)
}

/** A rotation after which nothing that was signed before it verifies. */
export async function disownSignatures(tx: Queries, serverId: string, now: number): Promise<void> {
  await rotateKeys(tx, serverId, now)
  await tx
    .deleteFrom('signing_keys')
    .where('server_id', '=', serverId)
    .where('status', '=', 'EXPIRED')
    .execute()
}

export async function deleteKeys(tx: Queries, serverId: string): Promise<void> {
  await tx.deleteFrom('signing_keys').where('server_id', '=', serverId).execute()
}
