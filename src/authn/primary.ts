import type { FastifyReply } from 'fastify'
import { jsonOf, requireText } from '../http/okta-api.ts'
import { Refusal } from '../http/refusal.ts'
import type { RouteRequest } from '../http/routes.ts'
import { auditUserRefusal } from '../signin/refusal-audit.ts'
import { authenticationFailed } from './errors.ts'
import type { AuthnServices } from './services.ts'
import { byStateToken, outcomeOf } from './transaction.ts'

const resume = byStateToken(outcomeOf)

/** `POST /api/v1/authn`: a password begins a sign-in, and a `stateToken` alone asks how one stands. */
export async function authenticate(
  request: RouteRequest,
  reply: FastifyReply,
  services: AuthnServices,
): Promise<FastifyReply> {
  const { passwords, signIns, audit, clock } = services
  const { trace } = request
  const body = jsonOf(request)
  if (body.stateToken && body.username === undefined) return resume(request, reply, services)

  const attempt = { login: requireText(body, 'username'), password: requireText(body, 'password') }
  try {
    const { user, requireCurrent } = await passwords.verify(attempt, trace)
    const proofs = [{ method: 'password', at: clock.now() } as const]
    const state = await signIns.begin('authn', { user, proofs, demand: {}, requireCurrent })
    return reply.send(await outcomeOf({ state, trace }, services))
  } catch (error) {
    if (!(error instanceof Refusal) || error.status >= 500) throw error
    auditUserRefusal(audit, 'user.authentication.verify', error, trace)
    throw authenticationFailed(error)
  }
}
