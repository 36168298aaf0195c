import type { FastifyReply, FastifyRequest } from 'fastify'
import { userParty } from '../../audit/event.ts'
import { traceRefusal } from '../../http/errors.ts'
import { queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import { pathOf } from '../../http/trace.ts'
import { providerParty } from '../../registry/identity-providers.ts'
import type { Trip } from '../../signin/federation/federation.ts'
import { auditUserRefusal } from '../../signin/refusal-audit.ts'
import type { Queries } from '../../store/tables.ts'
import { redirect } from '../navigation.ts'
import type { PageServices } from '../services.ts'
import { postedVisit, stateOf, toStep, type Visit } from './attempt.ts'
import { firstStepView } from './first-step.ts'
import { identify } from './progress.ts'

const EVENT = 'user.authentication.auth_via_social'

/** A provider's button on the sign-in page, or the one that declines a link. */
export async function submitProvider(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { form, visit } = await postedVisit(request, reply, services)
  if (form.get('action') === 'decline') {
    await services.linking.withdraw(visit.attempt.handle)
    return toStep(visit)
  }
  try {
    return await toProvider(visit, services, form.require('idp'))
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return showRefusal(visit, services, error)
  }
}

export async function toProvider(visit: Visit, services: PageServices, id: string) {
  const { federation } = services
  const { request, handle } = visit.attempt
  const asked = 'ownPage' in request ? undefined : request
  const provider = await federation.provider(id)
  const wishes = {
    maxAge: (await needsNewSignIn(visit, services)) ? 0 : asked?.maxAge,
    scopes: asked?.provider?.id === id ? asked.provider.scopes : undefined,
    loginHint: asked?.loginHint,
    display: asked?.display,
  }
  const sender = senderOf(visit.reply.request.trace)
  return redirect(visit.reply, await federation.depart(provider, handle, wishes, sender))
}

/** A sign-in that is under way comes back to its first step only when what it has is too old. */
async function needsNewSignIn(visit: Visit, services: PageServices): Promise<boolean> {
  const { request, handle } = visit.attempt
  const isAsked = 'ownPage' in request ? request.isFresh : request.prompt.includes('login')
  if (isAsked || request.enroll?.length) return true
  if ((await stateOf(visit, services))?.step.next === 'password') return true
  return (await services.linking.offerIn(handle)) !== undefined
}

/** Takes a provider's word as the first step of a sign-in. */
export async function fromProvider(visit: Visit, services: PageServices, trip: Trip) {
  const { federation, accounts, linking, signIns, audit } = services
  const { request } = visit.reply
  const { trace } = request
  const { provider, identity, proof } = await federation.arrive(
    trip,
    pathOf(request),
    queryOf(request),
  )
  const account = await accounts.of(provider, identity, trace.origin)
  if ('toProve' in account) {
    trace.diagnosis = {
      cause: identity.ownsLogin
        ? 'The identity is not linked, and its login is taken or `createUsers` is off.'
        : 'The identity is not linked, and the provider has not verified its address.',
    }
    await signIns.cancel('page', trip.attempt)
    await linking.offer(trip.attempt, identity, account.toProve, senderOf(trace))
    return toStep(visit)
  }

  const { user } = account
  trace.user = user
  const facts = { subject: identity.subject }
  audit.enqueue(
    { type: EVENT, actor: userParty(user), targets: [providerParty(provider)], facts },
    trace.origin,
  )
  const requireCurrent = (tx: Queries) => federation.requireCurrent(tx, provider, identity, user)
  return identify(visit, services, { user, proof, requireCurrent })
}

export function recordRefusal({ trace }: FastifyRequest, services: PageServices, error: Refusal) {
  auditUserRefusal(services.audit, EVENT, error, trace)
}

/** Back on the sign-in page, where the user can try another way. */
export async function showRefusal(visit: Visit, services: PageServices, refusal: Refusal) {
  traceRefusal(refusal, visit.reply.request.trace)
  const view = await firstStepView(visit, services, { problem: refusal.message })
  return services.pages.refuse(visit.reply, refusal, view)
}
