import type { Change } from '../../audit/audit-log.ts'
import { like, literally } from '../../store/like.ts'
import { endAppSessions } from '../logout/app-sessions.ts'
import type { Proof } from '../proofs.ts'

/** Ends the browser sessions that a provider's word began, so that none returns with the provider. */
export async function endProviderSessions(change: Change, providerId: string): Promise<void> {
  const candidates = await change.tx
    .selectFrom('sessions')
    .select(['id', 'user_id', 'proofs'])
    .where(like('proofs', `%${literally(providerId)}%`))
    .execute()
  for (const session of candidates) {
    const proofs: Proof[] = JSON.parse(session.proofs)
    if (!proofs.some((proof) => proof.providerId === providerId)) continue
    await change.tx.deleteFrom('sessions').where('id', '=', session.id).execute()
    await endAppSessions(change, session.user_id, [session.id])
  }
}
