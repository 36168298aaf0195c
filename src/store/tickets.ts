import { hashToken } from '../secrets/digest.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Clock } from '../time/clock.ts'
import type { Queries } from './tables.ts'

interface Dependencies {
  queries: Queries
  vault: Vault
  clock: Clock
  random: Random
}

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

  /** A ticket that names its user goes when all of that user's sessions are ended. */
  async issue(tx: Queries, content: Content, userId?: string): Promise<string> {
    const { vault, clock, random } = this.#deps
    const ticket = randomToken(random)
    const hash = this.#hashOf(ticket)
    await tx
      .insertInto('tickets')
      .values({
        hash,
        user_id: userId,
        sealed_content: vault.seal('ticket', hash, JSON.stringify(content)),
        expires_at: clock.now() + this.lifetime,
      })
      .execute()
    return ticket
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
  async spend(tx: Queries, ticket: string): Promise<boolean> {
    const { numDeletedRows } = await tx
      .deleteFrom('tickets')
      .where('hash', '=', this.#hashOf(ticket))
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
