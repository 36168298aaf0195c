import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto'
import type { Vault } from '../secrets/vault.ts'
import type { Revision } from '../store/revision.ts'
import type { Queries } from '../store/tables.ts'
import type { Clock } from '../time/clock.ts'
import { publishedUntil } from './schedule.ts'
import { Signatures } from './signatures.ts'
import type { generateKey, PublicJwk, SigningAlgorithm, SigningKey } from './signing-key.ts'
import { activeSince, readKeys, type StoredKey } from './stored-keys.ts'

const CACHED_SETS = 5000

interface KeyOwner {
  id: string
  signingAlgorithm: SigningAlgorithm
}

interface VerificationKey {
  jwk: PublicJwk
  publicKey: KeyObject
}

/** From one reading. Parts from before and after a rotation would not add up to all the keys. */
interface KeySet {
  active: SigningKey & VerificationKey & { activeSince: number }
  next: VerificationKey[]
  retired: (VerificationKey & { publishedUntil: number })[]
}

type Slot = 'ACTIVE' | 'NEXT'
type Wanted = KeyOwner & { slots: Slot[] }

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
  clock: Clock
  generateKey: typeof generateKey
}

/** Each server's keys. A key is made when it is first needed, since an RSA key takes a while. */
export class KeyRing {
  readonly signatures = new Signatures()
  readonly #deps: Dependencies
  readonly #sets: (wanted: string) => Promise<KeySet>
  readonly #making = new Map<string, Promise<void>>()

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#sets = deps.revision.cached(CACHED_SETS, (wanted) => this.#load(JSON.parse(wanted)))
  }

  async signingKey(server: KeyOwner): Promise<SigningKey & { activeSince: number }> {
    return (await this.#setWith(server, 'ACTIVE')).active
  }

  /** In this order: the current key, the next one, and those whose tokens may still be in use. */
  async publishedKeys(server: KeyOwner): Promise<PublicJwk[]> {
    const { active, next, retired } = await this.#setWith(server, 'ACTIVE', 'NEXT')
    const recent = retired.filter((key) => key.publishedUntil > this.#deps.clock.now())
    return [active, ...next, ...recent].map((key) => key.jwk)
  }

  /** Only this server's keys, and only those that have signed. */
  async verificationKeys(server: KeyOwner): Promise<VerificationKey[]> {
    const { active, retired } = await this.#setWith(server, 'ACTIVE')
    return [active, ...retired]
  }

  /** The next key too, since another node may have learnt of a rotation a moment before this one. */
  async findVerificationKey(server: KeyOwner, kid: unknown): Promise<VerificationKey | undefined> {
    const isNamed = ({ jwk }: VerificationKey) => jwk.kid === kid
    const known = (await this.verificationKeys(server)).find(isNamed)
    if (known) return known
    const { active, next } = await this.#setWith(server, 'ACTIVE', 'NEXT')
    return [active, ...next].find(isNamed)
  }

  #setWith({ id, signingAlgorithm }: KeyOwner, ...slots: Slot[]): Promise<KeySet> {
    return this.#sets(JSON.stringify({ id, signingAlgorithm, slots } satisfies Wanted))
  }

  async #load(wanted: Wanted): Promise<KeySet> {
    const rows = await readKeys(this.#deps.queries, wanted.id)
    const inSlot = (slot: Slot) =>
      rows.filter((row) => row.status === slot && row.algorithm === wanted.signingAlgorithm)
    const missing = wanted.slots.filter((slot) => inSlot(slot).length === 0)
    const [active] = inSlot('ACTIVE')
    if (!active || missing.length > 0) {
      await Promise.all(missing.map((slot) => this.#makeOnce(wanted, slot)))
      return this.#load(wanted)
    }
    return {
      active: this.#toSigningKey(active),
      next: inSlot('NEXT').map(toVerificationKey),
      retired: rows
        .filter((row) => row.status === 'EXPIRED')
        .map((row) => ({ ...toVerificationKey(row), publishedUntil: publishedUntil(row) })),
    }
  }

  #makeOnce(server: KeyOwner, slot: Slot): Promise<void> {
    const name = `${server.id} ${server.signingAlgorithm} ${slot}`
    const making =
      this.#making.get(name) ?? this.#make(server, slot).finally(() => this.#making.delete(name))
    this.#making.set(name, making)
    return making
  }

  async #make({ id, signingAlgorithm }: KeyOwner, slot: Slot): Promise<void> {
    const { queries, vault, clock } = this.#deps
    const { jwk, pem } = await this.#deps.generateKey(signingAlgorithm)
    // A unique index keeps one key per slot, so nodes that race here agree on the winner.
    await queries
      .insertInto('signing_keys')
      .values({
        kid: jwk.kid,
        server_id: id,
        algorithm: signingAlgorithm,
        status: slot,
        public_jwk: JSON.stringify(jwk),
        sealed_private_key: vault.seal('signing-key', jwk.kid, pem),
        created_at: clock.now(),
      })
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }

  #toSigningKey(row: StoredKey): KeySet['active'] {
    const { kid, algorithm } = row
    const pem = this.#deps.vault.open('signing-key', kid, row.sealed_private_key)
    const privateKey = createPrivateKey(pem)
    return { ...toVerificationKey(row), kid, algorithm, privateKey, activeSince: activeSince(row) }
  }
}

function toVerificationKey(row: StoredKey): VerificationKey {
  const jwk: PublicJwk = JSON.parse(row.public_jwk)
  return { jwk, publicKey: createPublicKey({ key: jwk, format: 'jwk' }) }
}
