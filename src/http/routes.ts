import type { FastifyReply, FastifyRequest } from 'fastify'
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
