import type { FastifyReply, FastifyRequest } from 'fastify'
import { Refusal } from '../http/refusal.ts'
import type { Session } from '../signin/sessions.ts'
import { currentSession } from './current-session.ts'
import { ownForm, redirect } from './navigation.ts'
import type { PageServices } from './services.ts'
import { signedOutView } from './views/session.tsx'

/** What a page with a sign-out button needs. `returnTo` must already have been checked. */
export function signOutForm({ vault }: PageServices, session: Session, returnTo = '') {
  // Sealed to the session, so another browser can't use it and nobody can alter where it leads.
  return { login: session.user.login, formToken: vault.seal('sign-out-form', session.id, returnTo) }
}

export async function signOut(
  reply: FastifyReply,
  services: PageServices,
  session: Session | undefined,
  returnTo?: string,
): Promise<FastifyReply> {
  if (session) {
    await services.sessions.end(session, reply.request.trace.origin)
    services.cookies.clear(reply, 'session')
  }
  return returnTo ? redirect(reply, returnTo) : services.pages.send(reply, signedOutView())
}

export async function submitSignOut(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
): Promise<FastifyReply> {
  const token = ownForm(request, services.url).get('token')
  const session = await currentSession(request, services)
  return signOut(reply, services, session, session && openForm(services, session, token))
}

function openForm({ vault }: PageServices, session: Session, token = ''): string {
  try {
    return vault.open('sign-out-form', session.id, token)
  } catch {
    throw new Refusal('invalid_request', 'This page is out of date, so you were not signed out.', {
      status: 403,
      cause: "The sign-out form's token is missing, or belongs to another session.",
    })
  }
}
