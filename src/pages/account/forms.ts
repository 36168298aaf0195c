import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Author } from '../../audit/audit-log.ts'
import { userParty } from '../../audit/event.ts'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Answer } from '../../http/routes.ts'
import { appendQuery } from '../../http/urls.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import type { OwnPageRequest } from '../../signin/authorization-request.ts'
import type { Session } from '../../signin/sessions.ts'
import { ownForm, redirect } from '../navigation.ts'
import type { PageServices } from '../services.ts'
import { withSession } from '../sign-in/own-pages.ts'

const OUTCOMES = {
  'app-revoked': 'The app’s access was removed.',
  'session-ended': 'That browser was signed out.',
  'sessions-ended': 'All other browsers were signed out.',
  'password-changed': 'Your password was changed. Other browsers and your apps were signed out.',
  'provider-unlinked': 'That account was unlinked, and other browsers were signed out.',
  'factor-removed':
    'That way to sign in was removed. Other browsers, and apps that used it, were signed out.',
}

/** A form that the session's own user sent. */
export interface Submission {
  session: Session
  form: Parameters
  author: Author
}

export function formTokenFor({ id }: Session, { vault }: PageServices): string {
  return vault.digest('account-form', id)
}

/** A browser that must sign in first comes back to the page, and its form is not carried out. */
export function withSubmission(
  reply: FastifyReply,
  services: PageServices,
  page: OwnPageRequest,
  work: (submission: Submission) => Answer,
): Promise<FastifyReply> {
  const form = ownForm(reply.request, services.url)
  return withSession(reply, services, page, (session) => {
    if (!secretsMatch(form.get('token') ?? '', formTokenFor(session, services))) {
      throw outOfDate("The form's token is missing, or belongs to another session.")
    }
    const author = { actor: userParty(session.user), origin: reply.request.trace.origin }
    return work({ session, form, author })
  })
}

export function outOfDate(cause: string): Refusal {
  const description = 'This page is out of date, so nothing was changed. Go back and load it again.'
  return new Refusal('invalid_request', description, { status: 403, cause })
}

/** Without an outcome, the page only shows how things stand: what the form named was already gone. */
export function backTo(reply: FastifyReply, path: string, done?: keyof typeof OUTCOMES) {
  return redirect(reply, done ? appendQuery(path, { done }) : path)
}

export function outcomeIn(request: FastifyRequest): string | undefined {
  const done = new Parameters(queryOf(request)).get('done')
  return Object.entries(OUTCOMES).find(([name]) => name === done)?.[1]
}
