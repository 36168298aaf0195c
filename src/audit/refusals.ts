import type { Refusal } from '../http/refusal.ts'
import type { Trace } from '../http/trace.ts'
import type { AuditEvent, Party } from './event.ts'
import { clientParty, UNKNOWN_PARTY, userParty } from './event.ts'
import type { EventType } from './event-types.ts'

/** A refusal as an event, with whoever the request's trace has identified. */
export function refusalEvent(
  type: EventType,
  refusal: Refusal,
  trace: Trace,
  { actedBy, server }: { actedBy: 'user' | 'client'; server?: Party },
): AuditEvent {
  const user = trace.user && userParty(trace.user)
  const client = trace.client && clientParty(trace.client)
  const [actor = UNKNOWN_PARTY, other] = actedBy === 'user' ? [user, client] : [client, user]
  const { cause, fix } = refusal.diagnosis
  return {
    type,
    actor,
    targets: [other, server].filter((party) => party !== undefined),
    failure: refusal.code,
    anonymous: !trace.proven,
    facts: { cause, ...(fix && { fix }), ...refusal.detail.facts },
  }
}
