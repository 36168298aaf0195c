import type { FastifyRequest } from 'fastify'
import type { Session } from '../signin/sessions.ts'
import type { PageServices } from './services.ts'

export async function currentSession(
  request: FastifyRequest,
  { sessions, cookies }: PageServices,
  use?: { renew: boolean },
): Promise<Session | undefined> {
  const session = await sessions.find(cookies.get(request, 'session'), use)
  if (session) {
    request.trace.user = session.user
    request.trace.proven = true
  }
  return session
}
