import type { FastifyReply, FastifyRequest } from 'fastify'
import { FACTOR_METHODS, type FactorMethod } from '../../directory/factor-methods.ts'
import { traceRefusal } from '../../http/errors.ts'
import { NO_STORE } from '../../http/headers.ts'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { appendQuery } from '../../http/urls.ts'
import { randomToken } from '../../secrets/random.ts'
import { cannotSignIn, type SignInState } from '../../signin/sign-in-state.ts'
import { redirect } from '../navigation.ts'
import { PATHS } from '../paths.ts'
import type { PageServices } from '../services.ts'
import { recoveryCodesView } from '../views/factors/recovery-codes.tsx'
import { stepUrl } from '../views/factors/step-form.tsx'
import { postedVisit, stateOf, toStep, type Visit, visitOf } from './attempt.ts'
import { factorView } from './factor-views.ts'
import { firstStepView } from './first-step.ts'
import { goOn } from './progress.ts'

/** Shows whatever the sign-in needs next. `method` only chooses among what that step allows. */
export async function showStep(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const query = new Parameters(queryOf(request))
  const visit = await visitOf(reply, services, query)
  const state = await stateOf(visit, services)
  if (query.has('poll')) return answerPoll(reply, services, state)
  const method = methodIn(query) ?? state?.challenge?.method
  const awaitsPush =
    state?.step.next === 'factor' && method === 'push' && state.challenge?.method === 'push'
  if (!awaitsPush) return show(visit, services, state, method)

  return showingProblem(visit, services, method, async () => {
    const answered = await services.factorSteps
      .verify(state, 'push', '', request.trace)
      .catch(async (error) => {
        if (error instanceof Refusal) {
          await services.signIns.advance(state, { challenge: undefined })
        }
        throw error
      })
    return answered === state
      ? show(visit, services, state, method)
      : goOn(visit, services, answered)
  })
}

/** Tells the page that waits for a push whether to load again: 204 while nothing has happened. */
async function answerPoll(
  reply: FastifyReply,
  { pushPrompts, clock }: PageServices,
  state: SignInState | undefined,
) {
  const challenge = state?.challenge
  const isLive = challenge !== undefined && clock.now() < challenge.expiresAt
  const isPending = isLive && (await pushPrompts.statusOf(challenge.id)) === 'pending'
  return reply
    .headers(NO_STORE)
    .status(isPending ? 204 : 205)
    .send()
}

export async function submitStep(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { form, visit } = await postedVisit(request, reply, services)
  const state = await stateOf(visit, services)
  if (form.get('action') === 'restart') {
    if (state) await services.factorSteps.withdrawPush(state)
    await services.signIns.cancel('page', visit.attempt.handle)
    const page = pageToCancelTo(visit)
    return page ? redirect(reply, page) : toStep(visit)
  }
  if (!state || state.step.next === 'password') {
    const expired = new Refusal('invalid_request', 'That took too long. Sign in again.')
    traceRefusal(expired, request.trace)
    return services.pages.refuse(
      reply,
      expired,
      await firstStepView(visit, services, {
        username: state?.user.login,
        problem: expired.message,
      }),
    )
  }

  const method = methodIn(form)
  if (!method) throw new Refusal('invalid_request', "The 'method' names no authenticator.")
  return showingProblem(visit, services, method, async () => {
    if (form.get('action') === 'send') {
      await services.factorSteps.challenge(state, method, request.trace, form.get('phone'))
      return toStep(visit, method)
    }
    if (form.get('action') === 'keep') {
      return goOn(visit, services, await services.factorSteps.keep(state, method))
    }
    const answer = form.get('code') ?? form.get('credential') ?? ''
    if (state.step.next === 'enroll') return enroll(visit, services, state, method, answer)
    return goOn(
      visit,
      services,
      await services.factorSteps.verify(state, method, answer, request.trace),
    )
  })
}

async function enroll(
  visit: Visit,
  services: PageServices,
  state: SignInState,
  method: FactorMethod,
  typed: string,
) {
  const { factorSteps, pushPrompts, cookies, pages, random } = services
  const { reply, attempt } = visit
  const { trace } = reply.request
  // Always a new cookie, since somebody may have copied or planted the one that is there.
  const fresh = method === 'push' ? randomToken(random) : undefined
  const enrolled = await factorSteps.enroll(state, method, fresh ?? typed, trace)
  if (fresh) {
    const old = cookies.get(reply.request, 'approver')
    if (old) await pushPrompts.replaceCookie(state.user, { old, fresh }, trace.origin)
    cookies.set(reply, 'approver', fresh)
  }
  if (!enrolled.recoveryCodes) return goOn(visit, services, enrolled.state)
  return pages.send(reply, recoveryCodesView(enrolled.recoveryCodes, stepUrl(attempt.handle)))
}

async function show(
  visit: Visit,
  services: PageServices,
  state: SignInState | undefined,
  method?: FactorMethod,
  refusal?: Refusal,
) {
  if (state?.step.next === 'done') return goOn(visit, services, state)
  if (state?.step.next === 'refuse') throw cannotSignIn(state.step.cause)
  if (state?.step.next === 'new-password') {
    return redirect(visit.reply, appendQuery(PATHS.newPassword, { attempt: state.token }))
  }
  const problem = refusal?.message
  const mayCancel = pageToCancelTo(visit) !== undefined
  const notice = state?.standing.isPasswordExpired
    ? 'Your password has expired. Enter it, and then choose a new one.'
    : undefined
  const view =
    state && state.step.next !== 'password'
      ? await factorView({ state, step: state.step, method, problem, mayCancel }, services)
      : await firstStepView(visit, services, { username: state?.user.login, problem, notice })
  return refusal
    ? services.pages.refuse(visit.reply, refusal, view)
    : services.pages.send(visit.reply, view)
}

async function showingProblem(
  visit: Visit,
  services: PageServices,
  method: FactorMethod,
  work: () => Promise<FastifyReply>,
) {
  try {
    return await work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    traceRefusal(error, visit.reply.request.trace)
    return show(visit, services, await stateOf(visit, services), method, error)
  }
}

/** A setup that the user chose on one of our own pages can be left for that page. */
function pageToCancelTo({ attempt: { request } }: Visit): string | undefined {
  return 'ownPage' in request && request.enroll ? request.ownPage : undefined
}

function methodIn(parameters: Parameters): FactorMethod | undefined {
  return FACTOR_METHODS.find((method) => method === parameters.get('method'))
}
