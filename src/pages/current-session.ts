import type { FastifyRequest } from 'fastify'
import type { Session } from '../signin/sessions.ts'
import type { PageServices } from './services.ts'

export async function currentSession(
  request: FastifyRequest,
  { sessions, cookies, rateLimits }: PageServices,
  use?: { renew: boolean },
): Promise<Session | undefined> {
  const session = await sessions.find(cookies.get(request, 'session'), use)
  if (!session) return undefined
  const { trace } = request
  trace.user = session.user
  trace.proven = true
  // A request may look for its session more than once.
  if (trace.sender === undefined) {
    trace.sender = { kind: 'user', id: session.user.id }
    rateLimits.countUser(trace, session.user.id, trace.client?.id)
  }
  return session
}
