import type { FastifyReply } from 'fastify'
import type { EventType } from '../audit/event-types.ts'
import { traceRefusal } from '../http/errors.ts'
import { Refusal } from '../http/refusal.ts'
import { auditUserRefusal } from '../signin/refusal-audit.ts'
import type { PageServices } from './services.ts'
import type { View } from './views/layout.tsx'

interface Failure {
  event: EventType
  /** Nothing: the error page. */
  view(refusal: Refusal): View | undefined | Promise<View>
}

/** Runs `work`. A refusal is logged, and shown. */
export async function showingRefusal(
  reply: FastifyReply,
  { audit, pages }: PageServices,
  { event, view }: Failure,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const { trace } = reply.request
  try {
    return await work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    traceRefusal(error, trace)
    auditUserRefusal(audit, event, error, trace)
    return pages.refuse(reply, error, await view(error))
  }
}
