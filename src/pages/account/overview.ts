import type { FastifyReply, FastifyRequest } from 'fastify'
import { connectedApps, disconnectApp } from '../../signin/account/connected-apps.ts'
import {
  endAllOtherSessions,
  endOtherSession,
  sessionsBeside,
} from '../../signin/account/own-sessions.ts'
import type { PageServices } from '../services.ts'
import { withSession } from '../sign-in/own-pages.ts'
import { signOutForm } from '../sign-out.ts'
import { backTo, formTokenFor, outcomeIn, withSubmission } from './forms.ts'
import { ACCOUNT_PATHS } from './paths.ts'
import { overviewView } from './views/overview.tsx'

const PAGE = { ownPage: ACCOUNT_PATHS.overview }

export function showOverview(request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  return withSession(reply, services, PAGE, async (session) => {
    const { user } = session
    const { factors, enrollable } = await services.standings.of(user)
    const view = overviewView({
      user,
      factors,
      canAddFactor: enrollable.length > 0,
      providers: await services.linking.providersOf(user),
      apps: await connectedApps(services, user.id),
      sessions: await sessionsBeside(services, session),
      outcome: outcomeIn(request),
      formToken: formTokenFor(session, services),
      signOutToken: signOutForm(services, session).formToken,
      now: services.clock.now(),
    })
    return services.pages.send(reply, view)
  })
}

export function revokeApp(request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  return withSubmission(reply, services, PAGE, async ({ session: { user }, form, author }) => {
    const clientId = form.require('client')
    const app = (await connectedApps(services, user.id)).find(
      ({ client }) => client.id === clientId,
    )
    if (!app) return backTo(reply, PAGE.ownPage)
    request.trace.client = app.client
    await services.audit.commit(author, (change) => disconnectApp(change, user.id, app))
    return backTo(reply, PAGE.ownPage, 'app-revoked')
  })
}

export function endSession(_request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  return withSubmission(reply, services, PAGE, async ({ session, form, author }) => {
    const id = form.require('session')
    const ended = await services.audit.commit(author, (change) =>
      endOtherSession(change, session, id),
    )
    return backTo(reply, PAGE.ownPage, ended ? 'session-ended' : undefined)
  })
}

export function endOtherSessions(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  return withSubmission(reply, services, PAGE, async ({ session, author }) => {
    await services.audit.commit(author, (change) => endAllOtherSessions(change, session))
    return backTo(reply, PAGE.ownPage, 'sessions-ended')
  })
}
