import type { Sender } from '../http/senders.ts'
import { hashToken } from '../secrets/digest.ts'
import type { Capacity } from './capacity.ts'
import type { Queries } from './tables.ts'

/** The id of something signed by another party, which may be used once. */
export interface OneTimeId {
  kind:
    | 'client-assertion'
    | 'request-object'
    | 'dpop-proof'
    | 'jwt-assertion'
    | 'saml-assertion'
    | 'passkey-challenge'
  /** Whoever chose the id, so that nobody can use up another's. */
  issuer: string
  id: string
  /** From then on its own expiry refuses it. */
  expiresAt: number
}

export class SpentIds {
  constructor(private readonly capacity: Capacity) {}

  /** One statement: of any number of callers, on any node, one gets `true`. */
  async spend(tx: Queries, { kind, issuer, id, expiresAt }: OneTimeId, sender: Sender) {
    const { numInsertedOrUpdatedRows } = await tx
      .insertInto('spent_ids')
      .values({
        hash: hashToken(JSON.stringify([kind, issuer, id])),
        expires_at: Math.ceil(expiresAt),
        ...(await this.capacity.claim(tx, 'spent_ids', sender)),
      })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirstOrThrow()
    return numInsertedOrUpdatedRows === 1n
  }
}
