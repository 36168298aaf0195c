import type { FastifyReply, FastifyRequest } from 'fastify'
import { refusalEvent } from '../audit/refusals.ts'
import { userSummary } from '../directory/user-summary.ts'
import { jsonOf, requireText } from '../http/okta-api.ts'
import { Refusal } from '../http/refusal.ts'
import { finished } from '../signin/sign-in-state.ts'
import { isoTime } from '../time/clock.ts'
import type { AuthnServices } from './services.ts'

/** `POST /api/v1/authn`: a password for a session token. */
export async function authenticate(
  request: FastifyRequest,
  reply: FastifyReply,
  { passwords, signIns, sessionTokens, audit, clock }: AuthnServices,
): Promise<FastifyReply> {
  const { trace } = request
  const body = jsonOf(request)
  const attempt = { login: requireText(body, 'username'), password: requireText(body, 'password') }
  try {
    const { user, requireCurrent } = await passwords.verify(attempt, trace)
    const proofs = [{ method: 'password', at: clock.now() } as const]
    const signIn = finished(
      await signIns.begin('authn', { user, proofs, demand: {}, requireCurrent }),
    )
    const { token, expiresAt } = await sessionTokens.issue(signIn, trace.origin)
    return reply.send({
      expiresAt: isoTime(expiresAt),
      status: 'SUCCESS',
      sessionToken: token,
      _embedded: { user: userSummary(user) },
    })
  } catch (error) {
    if (!(error instanceof Refusal) || error.status >= 500) throw error
    const event = refusalEvent('user.authentication.verify', error, trace, { actedBy: 'user' })
    audit.enqueue(event, trace.origin)
    // Okta gives this one answer for a wrong password, an unknown user and a lock.
    throw new Refusal('access_denied', 'Authentication failed', {
      ...error.diagnosis,
      headers: error.detail.headers,
      status: 401,
      oktaCode: 'E0000004',
    })
  }
}
