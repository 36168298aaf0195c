import type { FastifyReply, FastifyRequest } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { type Visit, visitOf } from '../../pages/sign-in/attempt.ts'
import { fromProvider, recordRefusal, showRefusal } from '../../pages/sign-in/providers.ts'
import type { OAuthServices } from '../services.ts'
import { refuseWaiting } from './resume.ts'

/** Where a provider sends the browser back. Its `state` leads to an attempt, and that to one browser. */
export async function providerCallback(
  request: FastifyRequest,
  reply: FastifyReply,
  services: OAuthServices,
): Promise<FastifyReply> {
  let visit: Visit | undefined
  try {
    const state = new Parameters(queryOf(request)).require('state')
    const trip = await services.federation.tripOf(state)
    const named = new Parameters(new URLSearchParams({ attempt: trip.attempt }))
    visit = await visitOf(reply, services, named)
    return await fromProvider(visit, services, trip)
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    recordRefusal(request, services, error)
    if (!visit) throw error
    // An app that chose the provider has its own sign-in page, and the user goes back to that.
    const { request: waiting, handle } = visit.attempt
    return 'provider' in waiting
      ? refuseWaiting(reply, services, handle, error)
      : showRefusal(visit, services, error)
  }
}
