import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Logger } from '../logging/logger.ts'
import { methodNotAllowed, noteRefusal } from './errors.ts'
import type { Refusal } from './refusal.ts'

export type Method = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'DELETE'

export type RouteRequest = FastifyRequest<{ Params: Record<string, string | undefined> }>

/** A handler's result. Fastify wants the reply back once it has been sent. */
export type Answer = FastifyReply | Promise<FastifyReply>

export interface Route {
  paths: string[]
  methods: Method[]
  /**
   * Left out, a request counts against its address. `by-credentials`: the route counts whoever
   * proves themselves, and only the others count against their address. `never`: it has no limit.
   */
  counted?: 'by-credentials' | 'never'
  /** Present when pages of other origins call it. */
  preflight?(reply: FastifyReply): Answer
  handle(request: RouteRequest, reply: FastifyReply): Answer
  /** Shows a refusal as this route's callers expect it: as JSON, as a page, or in a header. */
  refuse(reply: FastifyReply, refusal: Refusal): Answer
}

export function mountRoute(app: FastifyInstance, route: Route, logger: Logger): void {
  const methods: readonly string[] = route.methods
  for (const url of route.paths) {
    // Every method is routed, so that a wrong one gets a 405 and not a 404.
    app.all<{ Params: RouteRequest['params'] }>(url, {
      async handler(request, reply) {
        if (methods.includes(request.method)) return route.handle(request, reply)
        if (request.method === 'OPTIONS' && route.preflight) return route.preflight(reply)
        throw methodNotAllowed(methods)
      },
      async errorHandler(error, request, reply) {
        return route.refuse(reply, noteRefusal(error, request.trace, logger))
      },
    })
  }
}
