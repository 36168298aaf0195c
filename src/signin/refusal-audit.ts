import type { AuditLog } from '../audit/audit-log.ts'
import type { EventType } from '../audit/event-types.ts'
import { refusalEvent } from '../audit/refusals.ts'
import type { Refusal } from '../http/refusal.ts'
import type { Trace } from '../http/trace.ts'

/** Records that a user was refused. A client's refusals are recorded by its endpoint. */
export function auditUserRefusal(
  audit: AuditLog,
  type: EventType,
  refusal: Refusal,
  trace: Trace,
): void {
  audit.enqueue(refusalEvent(type, refusal, trace, { actedBy: 'user' }), trace.origin)
}
