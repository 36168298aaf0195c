import type { FastifyReply, FastifyRequest } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import type { Refusal } from '../../http/refusal.ts'
import {
  hasExpiredPasswordStep,
  replaceExpiredPassword,
  UnfitPassword,
} from '../../signin/password-changes.ts'
import { DeadLink } from '../../signin/self-service/mailed-links.ts'
import { SignInExpired, type SignInState } from '../../signin/sign-in-state.ts'
import { showingRefusal } from '../refusals.ts'
import type { PageServices } from '../services.ts'
import { postedVisit, stateOf, toStep, type Visit, visitOf } from '../sign-in/attempt.ts'
import { firstStepView } from '../sign-in/first-step.ts'
import { goOn } from '../sign-in/progress.ts'
import { newPasswordView } from '../views/self-service/password-reset.tsx'
import { linkFailure } from './password-reset.ts'

// The page that a link leads to, and that an expired password leads to.

export async function showNewPassword(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const visit = await visitOf(reply, services, new Parameters(queryOf(request)))
  const state = await stateOf(visit, services)
  if (state?.step.next !== 'new-password') return toStep(visit)
  const { minLength } = (await services.installation.settings()).passwords
  return services.pages.send(reply, formFor(state, minLength))
}

export async function submitNewPassword(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { form, visit } = await postedVisit(request, reply, services)
  const state = await stateOf(visit, services)
  const chosen = form.get('password') ?? ''
  return state && hasExpiredPasswordStep(state)
    ? replaceExpired(visit, services, state, chosen)
    : finishReset(visit, services, state, chosen)
}

async function replaceExpired(
  visit: Visit,
  services: PageServices,
  state: SignInState,
  chosen: string,
) {
  const { cookies, installation } = services
  const { reply } = visit
  const { minLength } = (await installation.settings()).passwords
  const view = (refusal: Refusal) =>
    refusal instanceof UnfitPassword ? formFor(state, minLength, refusal) : undefined
  return showingRefusal(
    reply,
    services,
    { event: 'user.account.update_password', view },
    async () => {
      const choice = { chosen, browser: cookies.identifyBrowser(reply) }
      const changed = await replaceExpiredPassword(
        services,
        state,
        choice,
        reply.request.trace.origin,
      )
      cookies.set(reply, 'browserProof', changed.browserProof)
      return goOn(visit, services, changed.state)
    },
  )
}

async function finishReset(
  visit: Visit,
  services: PageServices,
  state: SignInState | undefined,
  chosen: string,
) {
  const { passwordResets, passwords, installation, cookies, pages } = services
  const { reply } = visit
  const { minLength } = (await installation.settings()).passwords
  const failure = await linkFailure(services)
  const view = (refusal: Refusal) => {
    const isOver = refusal instanceof DeadLink || refusal instanceof SignInExpired
    if (!state || isOver) return failure.deadLink
    return state.step.next === 'new-password' ? formFor(state, minLength, refusal) : undefined
  }
  return showingRefusal(reply, services, { ...failure, view }, async () => {
    if (!state) throw new DeadLink('The reset is finished, was withdrawn, or took too long.')
    const { user } = state
    const hash = await passwordResets.finish(state, chosen, reply.request.trace.origin)
    // So that the wrong guesses which led here, their own or a stranger's, don't keep the user out.
    const { browserProof } = passwords.chosen(user, hash, cookies.identifyBrowser(reply))
    cookies.set(reply, 'browserProof', browserProof)
    const notice = user.hasPassword
      ? 'Your password has been changed. Sign in with the new one.'
      : 'Your password has been set. Sign in with it.'
    return pages.send(reply, await firstStepView(visit, services, { username: user.login, notice }))
  })
}

function formFor(state: SignInState, minLength: number, refusal?: Refusal) {
  const { token: attempt, user } = state
  const byLink = user.hasPassword ? 'reset' : 'first'
  const occasion = hasExpiredPasswordStep(state) ? 'expired' : byLink
  return newPasswordView({
    occasion,
    attempt,
    login: user.login,
    minLength,
    problem: refusal?.message,
  })
}
