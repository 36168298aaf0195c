import type { FastifyReply } from 'fastify'
import type { Answer } from '../../http/routes.ts'
import { demandOf, type OwnPageRequest } from '../../signin/authorization-request.ts'
import type { Session } from '../../signin/sessions.ts'
import { nextStep } from '../../signin/steps.ts'
import { currentSession } from '../current-session.ts'
import type { PageServices } from '../services.ts'
import { toStep } from './attempt.ts'
import { stepUp } from './progress.ts'

/** Guards one of our own pages. A browser whose session falls short is led through what it lacks. */
export async function withSession(
  reply: FastifyReply,
  services: PageServices,
  request: OwnPageRequest,
  work: (session: Session) => Answer,
): Promise<FastifyReply> {
  const { standings, attempts, cookies, clock } = services
  const session = await currentSession(reply.request, services)
  if (session) {
    const standing = await standings.of(session.user)
    if (nextStep(session.proofs, standing, demandOf(request), clock.now()).next === 'done') {
      return work(session)
    }
  }
  const visit = { reply, attempt: await attempts.open(request, cookies.identifyVisitor(reply)) }
  return session ? stepUp(visit, services, session) : toStep(visit)
}
