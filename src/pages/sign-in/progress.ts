import type { FastifyReply } from 'fastify'
import type { User } from '../../directory/users.ts'
import { appendQuery } from '../../http/urls.ts'
import { demandOf } from '../../signin/authorization-request.ts'
import { freshProofs, type Proof, withProof } from '../../signin/proofs.ts'
import { holdSession, type Session } from '../../signin/sessions.ts'
import { finished, SignInExpired, type SignInState } from '../../signin/sign-in-state.ts'
import type { Queries } from '../../store/tables.ts'
import { redirect } from '../navigation.ts'
import { PATHS } from '../paths.ts'
import type { PageServices } from '../services.ts'
import { stateOf, toStep, type Visit } from './attempt.ts'

/** A proof that names its user: a password, a passkey by itself, or a provider's word. */
interface Identification {
  user: User
  proof: Proof
  /** Refuses if what the proof rests on has been withdrawn since it was checked. */
  requireCurrent(tx: Queries): Promise<void>
}

/** It adds to what the same user has lately shown in this attempt. For another user, all starts again. */
export async function identify(
  visit: Visit,
  services: PageServices,
  { user, proof, requireCurrent }: Identification,
) {
  const { attempt, client } = visit
  const found = await stateOf(visit, services)
  // What a reset has shown counts toward no sign-in.
  const earlier = found?.user.id === user.id && !found.demand.resetToken ? found : undefined
  // This proof moves `auth_time`, which would make a session's old factors look recent.
  const kept = freshProofs(earlier?.proofs ?? [], services.clock.now())
  const state = await services.signIns.begin('page', {
    token: attempt.handle,
    user,
    client,
    proofs: withProof(kept, proof),
    demand: earlier?.demand ?? demandOf(attempt.request),
    sessionId: earlier?.sessionId,
    requireCurrent,
  })
  return goOn(visit, services, state)
}

/** Asks a user who has a session for what it lacks. */
export async function stepUp(
  visit: Visit,
  services: PageServices,
  session: Session,
): Promise<FastifyReply> {
  const { attempt, client } = visit
  const state = await services.signIns.begin('page', {
    token: attempt.handle,
    user: session.user,
    client,
    proofs: session.proofs,
    demand: { ...demandOf(attempt.request), ...(attempt.signedInUserId && { enroll: [] }) },
    sessionId: session.id,
    async requireCurrent(tx) {
      if (!(await holdSession(tx, session))) {
        throw new SignInExpired('The session ended a moment ago.')
      }
    },
  })
  return goOn(visit, services, state)
}

export async function goOn(
  visit: Visit,
  services: PageServices,
  state: SignInState,
): Promise<FastifyReply> {
  return state.step.next === 'done' ? finish(visit, services, state) : toStep(visit)
}

/** Only now is there a session, under a new cookie. The browser goes on with the request that waits. */
async function finish(
  { reply, attempt, client }: Visit,
  services: PageServices,
  state: SignInState,
) {
  const { sessions, attempts, cookies } = services
  const { request, handle } = attempt
  const browser = { client, replacedToken: cookies.get(reply.request, 'session') }
  cookies.set(
    reply,
    'session',
    await sessions.start(finished(state), browser, reply.request.trace.origin),
  )
  await services.linking.accept(state, reply.request.trace.origin)
  if ('ownPage' in request) return redirect(reply, request.ownPage)
  await attempts.setSignedInUser(attempt, state.user.id)
  return redirect(reply, appendQuery(PATHS.resume, { attempt: handle }))
}
