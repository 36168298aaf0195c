import type { IncomingMessage, ServerResponse } from 'node:http'
import { demand } from '../../client/checks.ts'
import type { Guard } from './guard.ts'

/** What the requests of node:http, Express and Fastify have in common. */
interface NodeRequest {
  method?: string
  url?: string
  /** Express cuts a router's mount point from `url`. */
  originalUrl?: string
  headers: { authorization?: string; dpop?: string | string[] }
}

/** The parameters are `never` so that a route with a typed reply fits too. */
export interface AnyFastifyReply {
  code(status: never): unknown
  headers(values: never): unknown
  send(...body: never): unknown
}

export interface FastifyReply {
  code(status: number): unknown
  headers(values: Record<string, string>): unknown
  send(body?: string): unknown
}

export type ExpressMiddleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => void
export type FastifyHook = (
  request: NodeRequest,
  reply: AnyFastifyReply,
  done: (error?: Error) => void,
) => void
export type NodeHandler = (request: IncomingMessage, response: ServerResponse) => unknown
export type FetchHandler<Args extends [Request, ...unknown[]]> = (
  ...args: Args
) => Response | Promise<Response>

export function forExpress(guard: Guard): ExpressMiddleware {
  return (request, response, next) => {
    admit(guard, request, response).then((isAdmitted) => isAdmitted && next(), next)
  }
}

// Not async: Fastify goes on to the handler when an async hook settles before its reply has ended.
export function forFastify(guard: Guard): FastifyHook {
  return (request, reply: FastifyReply, done) => {
    guard(request, partsOf(request))
      .then((verdict) => {
        if (verdict.refusal) {
          reply.code(verdict.refusal.status)
          reply.headers(verdict.refusal.headers)
          reply.send(verdict.refusal.body)
          return
        }
        reply.headers(verdict.headers)
        done()
      })
      .catch(done)
  }
}

export function forNode(guard: Guard, handler: NodeHandler) {
  demandHandler(handler)
  return async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    if (await admit(guard, request, response)) await handler(request, response)
  }
}

export function forFetch<Args extends [Request, ...unknown[]]>(
  guard: Guard,
  handler: FetchHandler<Args>,
) {
  demandHandler(handler)
  return async (...args: Args): Promise<Response> => {
    const [request] = args
    const { pathname, search } = new URL(request.url)
    const verdict = await guard(request, {
      method: request.method,
      target: pathname + search,
      authorization: request.headers.get('authorization') ?? '',
      dpop: request.headers.get('dpop') ?? '',
    })
    if (verdict.refusal) return new Response(verdict.refusal.body, verdict.refusal)
    return withHeaders(await handler(...args), verdict.headers)
  }
}

function demandHandler(handler: unknown): void {
  demand(typeof handler === 'function', 'Give the options first, or {}, and then the handler.')
}

async function admit(guard: Guard, request: IncomingMessage, response: ServerResponse) {
  const verdict = await guard(request, partsOf(request))
  if (verdict.refusal) {
    response.writeHead(verdict.refusal.status, verdict.refusal.headers).end(verdict.refusal.body)
    return false
  }
  for (const [name, value] of Object.entries(verdict.headers)) response.setHeader(name, value)
  return true
}

function partsOf({ method = '', url = '', originalUrl = url, headers }: NodeRequest) {
  const { authorization = '', dpop = '' } = headers
  return { method, target: originalUrl, authorization, dpop: String(dpop) }
}

function withHeaders(response: Response, headers: Record<string, string>): Response {
  const missing = Object.entries(headers).filter(([name]) => !response.headers.has(name))
  // A copy, since a response's headers can be immutable. An upgrade or an error allows none.
  if (missing.length === 0 || response.status < 200) return response
  const copy = new Response(response.body, response)
  for (const [name, value] of missing) copy.headers.set(name, value)
  return copy
}
