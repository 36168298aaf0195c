import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Parameters } from '../../http/parameters.ts'
import { appendQuery } from '../../http/urls.ts'
import type { Client } from '../../registry/clients.ts'
import type { Attempt } from '../../signin/attempts.ts'
import type { SignInState } from '../../signin/sign-in-state.ts'
import { currentSession } from '../current-session.ts'
import { ownForm, redirect } from '../navigation.ts'
import { PATHS } from '../paths.ts'
import type { PageServices } from '../services.ts'

/** One request of a browser that is signing in. */
export interface Visit {
  reply: FastifyReply
  attempt: Attempt
  /** There is none when the sign-in is for one of our own pages. */
  client?: Client
}

export async function visitOf(
  reply: FastifyReply,
  services: PageServices,
  sent: Parameters,
): Promise<Visit> {
  const { attempts, cookies, clients } = services
  const attempt = await attempts.resume(sent.get('attempt'), cookies.get(reply.request, 'browser'))
  const client =
    'clientId' in attempt.request ? await clients.find(attempt.request.clientId) : undefined
  reply.request.trace.client = client
  return { reply, attempt, client }
}

/** A form of one of our own pages, and the attempt that it names. */
export async function postedVisit(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const form = ownForm(request, services.url)
  return { form, visit: await visitOf(reply, services, form) }
}

/** How far the attempt's sign-in has come. A step-up ends with the session that it began from. */
export async function stateOf(
  { reply, attempt }: Visit,
  services: PageServices,
): Promise<SignInState | undefined> {
  const state = await services.signIns.find('page', attempt.handle)
  if (state?.sessionId === undefined) return noted(reply.request, state)
  const session = await currentSession(reply.request, services)
  return session?.id === state.sessionId ? noted(reply.request, state) : undefined
}

function noted({ trace }: FastifyRequest, state: SignInState | undefined) {
  if (state) trace.user = state.user
  return state
}

export function toStep({ reply, attempt }: Visit, method?: string): FastifyReply {
  return redirect(reply, appendQuery(PATHS.signInStep, { attempt: attempt.handle, method }))
}
