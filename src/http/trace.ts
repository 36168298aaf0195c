import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Logger } from '../logging/logger.ts'
import { shorten } from '../text/quote.ts'
import type { Allowance } from './limit-refusals.ts'
import type { Diagnosis } from './refusal.ts'
import type { Sender } from './senders.ts'

/** Where an action came from, as the audit log keeps it. */
export interface Origin {
  requestId: string
  address?: string
  userAgent?: string
  method?: string
  path?: string
}

/** What has been learnt about a request so far, for its log line and its audit events. */
export interface Trace {
  readonly origin: Origin
  readonly startedAt: number
  client?: { id: string; name: string }
  user?: { id: string; login: string; name?: string }
  /** Whether the caller has shown a secret, a session or a token. Until then it is anybody. */
  proven?: boolean
  /** Whom it has proved to be, for the records that it leaves. */
  sender?: Sender
  /** The nearest of the rate limits that it has been counted against. */
  allowance?: Allowance
  /** The limit that turned it away. */
  limit?: string
  /** A poll that went well. There are several a second, so they are not logged. */
  isRoutine?: boolean
  error?: string
  diagnosis?: Diagnosis
}

declare module 'fastify' {
  interface FastifyRequest {
    trace: Trace
  }
}

/** A client that takes us for its proxy sends a whole URL as the target (RFC 9112 §3.2.2). */
export function pathOf(request: FastifyRequest): string {
  const target = request.url.replace(/^https?:\/\/[^/?#]*/i, '')
  const end = target.search(/[?#;]/)
  return shorten(end === -1 ? target : target.slice(0, end), 200)
}

/** The client gets the request's id, under which the owner finds the rest. */
export function startTrace(request: FastifyRequest, reply: FastifyReply): Trace {
  reply.header('x-okta-request-id', request.id)
  const userAgent = request.headers['user-agent']
  const origin = {
    requestId: request.id,
    address: shorten(request.ip ?? '', 64),
    userAgent: userAgent && shorten(userAgent, 256),
    method: request.method,
    path: pathOf(request),
  }
  return { origin, startedAt: performance.now() }
}

export function logRequest(logger: Logger, trace: Trace, status: number): void {
  const { requestId, method = '', path = '', address = '' } = trace.origin
  logger.request({
    requestId,
    method,
    path,
    status,
    milliseconds: Math.round(performance.now() - trace.startedAt),
    address,
    client: trace.client?.id,
    user: trace.user?.login,
    error: trace.error,
    ...trace.diagnosis,
  })
}

/** Gives each request a trace, and logs one line when it is answered. */
export function traceRequests(app: FastifyInstance, logger: Logger): void {
  app.decorateRequest('trace')
  app.addHook('onRequest', (request, reply, done) => {
    request.trace = startTrace(request, reply)
    done()
  })
  // Not onResponse, which never runs when the client has hung up.
  app.addHook('onSend', (request, reply, payload, done) => {
    if (!request.trace.isRoutine) logRequest(logger, request.trace, reply.statusCode)
    done(null, payload)
  })
}
