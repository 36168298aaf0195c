import type { FastifyInstance } from 'fastify'
import { allowanceHeaders } from '../http/limit-refusals.ts'
import type { Route } from '../http/routes.ts'
import type { Services } from './services.ts'

/** Puts the limits on load and on rates before each route. It runs once a body has arrived. */
export function withAdmission(routes: Route[], services: Services, app: FastifyInstance): Route[] {
  app.addHook('onSend', ({ trace }, reply, payload, done) => {
    // Now, or a client that doesn't read its answers would keep their places.
    services.overload.release(trace)
    if (trace.allowance) reply.headers(allowanceHeaders(trace.allowance))
    done(null, payload)
  })
  return routes.map((route) => (route.counted === 'never' ? route : limited(route, services)))
}

function limited(route: Route, { overload, rateLimits, vault }: Services): Route {
  const isOpenToAll = route.counted !== 'by-credentials'
  return {
    ...route,
    async handle(request, reply) {
      const { trace } = request
      await overload.cohorts.join()
      vault.requireSecret()
      overload.admit(trace, { isOpenToAll })
      try {
        if (isOpenToAll) rateLimits.countAddress(trace)
        return await route.handle(request, reply)
      } catch (error) {
        // Only afterwards, so that strangers can't shut out a client that shares their address.
        if (!trace.allowance) rateLimits.countAddress(trace)
        throw error
      } finally {
        overload.release(trace)
      }
    },
  }
}
