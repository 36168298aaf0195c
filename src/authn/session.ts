import type { FastifyReply, FastifyRequest } from 'fastify'
import { notFound } from '../http/errors.ts'
import { link } from '../http/okta-api.ts'
import { currentSession } from '../pages/current-session.ts'
import { sessionSummary } from '../signin/session-summary.ts'
import type { Session } from '../signin/sessions.ts'
import { isoTime } from '../time/clock.ts'
import type { AuthnServices } from './services.ts'

export const SESSION_PATHS = {
  self: '/api/v1/sessions/me',
  refresh: '/api/v1/sessions/me/lifecycle/refresh',
  user: '/api/v1/users/me',
}

export async function answerOwnSession(
  request: FastifyRequest,
  reply: FastifyReply,
  services: AuthnServices,
) {
  const session = await requireSession(request, services)
  if (request.method === 'GET') return reply.send(await describe(session, services))
  await services.sessions.end(session, request.trace.origin)
  services.cookies.clear(reply, 'session')
  return reply.status(204).send()
}

export async function refreshOwnSession(
  request: FastifyRequest,
  reply: FastifyReply,
  services: AuthnServices,
) {
  const session = await requireSession(request, services, { renew: true })
  return reply.send(await describe(session, services))
}

/** Okta's JS SDK follows a session's link to its user. */
export async function showOwnUser(
  request: FastifyRequest,
  reply: FastifyReply,
  services: AuthnServices,
) {
  const { user } = await requireSession(request, services)
  return reply.send({
    id: user.id,
    status: user.status,
    lastUpdated: isoTime(user.updatedAt),
    passwordChanged: user.passwordChangedAt && isoTime(user.passwordChangedAt),
    profile: user.profile,
  })
}

async function requireSession(
  request: FastifyRequest,
  services: AuthnServices,
  // A page that keeps asking whether there is a session must not keep it alive by that.
  use = { renew: false },
) {
  const session = await currentSession(request, services, use)
  if (!session) throw noSession()
  return session
}

async function describe(session: Session, { url, sessions, installation }: AuthnServices) {
  const expiresAt = await sessions.expiryOf(session.id)
  if (expiresAt === undefined) throw noSession()
  return {
    ...sessionSummary(session, expiresAt, installation.organizationId),
    _links: {
      self: link(url + SESSION_PATHS.self, 'GET', 'DELETE'),
      refresh: link(url + SESSION_PATHS.refresh, 'POST'),
      user: { name: session.user.name, ...link(url + SESSION_PATHS.user, 'GET') },
    },
  }
}

function noSession() {
  return notFound('me (Session)', {
    cause: 'The request has no cookie of a live session.',
    fix: 'From a page, send the request with credentials. Browsers may block cookies across sites.',
  })
}
