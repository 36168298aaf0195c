import type { Sender } from '../http/senders.ts'
import { hashToken } from '../secrets/digest.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Clock } from '../time/clock.ts'
import type { Capacity } from './capacity.ts'
import type { Queries } from './tables.ts'

interface Dependencies {
  capacity: Capacity
  queries: Queries
  vault: Vault
  clock: Clock
  random: Random
}

/** A ticket that names its user goes when all of that user's sessions are ended. */
type Owner = { userId: string; sender?: Sender } | { userId?: undefined; sender: Sender }

/** Random values that each stand, briefly and for one use, for something kept on the server. */
export class Tickets<Content> {
  readonly #deps: Dependencies

  constructor(
    deps: Dependencies,
    readonly kind: string,
    readonly lifetime: number,
  ) {
    this.#deps = deps
  }

  /** It counts against its sender's share or, without one, its user's. */
  async issue(tx: Queries, content: Content, owner: Owner): Promise<string> {
    const ticket = randomToken(this.#deps.random)
    await this.put(tx, ticket, content, owner)
    return ticket
  }

  /** As `issue`, under a random value that the caller already has. */
  async put(tx: Queries, ticket: string, content: Content, owner: Owner): Promise<void> {
    const { capacity, vault, clock } = this.#deps
    const sender = owner.sender ?? { kind: 'user', id: owner.userId ?? '' }
    const hash = this.#hashOf(ticket)
    await tx
      .insertInto('tickets')
      .values({
        hash,
        user_id: owner.userId,
        sealed_content: vault.seal('ticket', hash, JSON.stringify(content)),
        expires_at: clock.now() + this.lifetime,
        ...(await capacity.claim(tx, 'tickets', sender)),
      })
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }

  /** False if it has been spent, or has passed to another user. It never comes back to life. */
  async update(tx: Queries, ticket: string, content: Content, userId: string): Promise<boolean> {
    const hash = this.#hashOf(ticket)
    const { numUpdatedRows } = await tx
      .updateTable('tickets')
      .set({ sealed_content: this.#deps.vault.seal('ticket', hash, JSON.stringify(content)) })
      .where((row) => row.and({ hash, user_id: userId }))
      .executeTakeFirstOrThrow()
    return numUpdatedRows === 1n
  }

  async find(ticket: string): Promise<Content | undefined> {
    const { queries, vault, clock } = this.#deps
    const row = await queries
      .selectFrom('tickets')
      .selectAll()
      .where('hash', '=', this.#hashOf(ticket))
      .where('expires_at', '>', clock.now())
      .executeTakeFirst()
    return row && JSON.parse(vault.open('ticket', row.hash, row.sealed_content))
  }

  /** One statement: of any number of callers, one gets `true`. */
  async spend(tx: Queries, ticket: string, userId?: string): Promise<boolean> {
    const { numDeletedRows } = await tx
      .deleteFrom('tickets')
      .where('hash', '=', this.#hashOf(ticket))
      .$if(userId !== undefined, (query) => query.where('user_id', '=', userId ?? ''))
      .executeTakeFirstOrThrow()
    return numDeletedRows === 1n
  }

  #hashOf(ticket: string): string {
    return hashToken(`${this.kind} ${ticket}`)
  }
}

export async function withdrawTicketsOf(tx: Queries, userId: string): Promise<void> {
  await tx.deleteFrom('tickets').where('user_id', '=', userId).execute()
}
