import type { FastifyReply } from 'fastify'
import type { Logger } from '../logging/logger.ts'
import { codeOf } from '../logging/operator-error.ts'
import { DatabaseUnavailable } from '../store/unavailable.ts'
import { NO_STORE } from './headers.ts'
import { OverLimit } from './limit-refusals.ts'
import { MAX_BODY_BYTES } from './parameters.ts'
import { type Diagnosis, Refusal } from './refusal.ts'
import type { Trace } from './trace.ts'

/** What Fastify or Node rejects before a route runs. Their own messages may quote the request. */
const MALFORMED = new Map<string | undefined, [status: number, description: string]>([
  ['FST_ERR_CTP_BODY_TOO_LARGE', [413, `The body is larger than ${MAX_BODY_BYTES} bytes.`]],
  ['FST_ERR_CTP_INVALID_MEDIA_TYPE', [400, 'The Content-Type header is not valid.']],
  ['FST_ERR_CTP_INVALID_CONTENT_LENGTH', [400, 'The body does not match its Content-Length.']],
  ['FST_ERR_BAD_URL', [400, 'The path is not valid percent-encoding.']],
])

/** Turns whatever a route threw into a refusal, and notes it in the request's trace. */
export function noteRefusal(error: unknown, trace: Trace, logger: Logger): Refusal {
  const refusal = error instanceof Refusal ? error : asRefusal(error, trace, logger)
  traceRefusal(refusal, trace)
  return refusal
}

export function traceRefusal(refusal: Refusal, trace: Trace): void {
  trace.error = refusal.code
  trace.diagnosis = refusal.diagnosis
  if (refusal instanceof OverLimit) trace.limit = refusal.limit
}

function asRefusal(error: unknown, trace: Trace, logger: Logger): Refusal {
  const known = MALFORMED.get(codeOf(error))
  if (known) return new Refusal('invalid_request', known[1], { status: known[0] })
  if (error instanceof Error && 'statusCode' in error && error.statusCode === 400) {
    return new Refusal('invalid_request', 'The request is malformed or was cut short.')
  }
  if (error instanceof DatabaseUnavailable) return outage(error)
  const { requestId } = trace.origin
  logger.error(`Request ${requestId} failed`, error, requestId)
  return new Refusal('server_error', 'The server could not complete the request.', {
    cause: 'A fault of the server or its database, which is logged under this request id.',
  })
}

function outage(error: DatabaseUnavailable): Refusal {
  const description = 'The server is not available just now. Try again in a moment.'
  return new Refusal('temporarily_unavailable', description, {
    headers: { 'retry-after': '5' },
    cause: `The database is not available: ${error.message}`,
    fix: 'See that it runs, can be reached, and has room on its disk.',
  })
}

export function sendJsonRefusal(reply: FastifyReply, refusal: Refusal): FastifyReply {
  const { oktaCode, members, headers = {} } = refusal.detail
  const oktaMembers = oktaCode && oktaError(oktaCode, refusal, reply.request.id)
  return reply
    .status(refusal.status)
    .headers({ ...NO_STORE, ...headers })
    .send({
      error: refusal.code,
      error_description: refusal.description,
      ...members,
      ...oktaMembers,
    })
}

export function oktaError(code: string, refusal: Refusal, requestId: string) {
  return {
    errorCode: code,
    errorSummary: refusal.description,
    errorLink: code,
    errorId: requestId,
    errorCauses: (refusal.detail.oktaCauses ?? []).map((errorSummary) => ({ errorSummary })),
  }
}

export function methodNotAllowed(allowed: readonly string[]): Refusal {
  const allow = allowed.join(', ')
  return new Refusal('invalid_request', `This endpoint accepts only ${allow}.`, {
    status: 405,
    oktaCode: 'E0000022',
    headers: { allow },
  })
}

export function notFound(what: string, diagnosis?: Diagnosis): Refusal {
  const description = `Not found: Resource not found: ${what}`
  return new Refusal('not_found', description, { ...diagnosis, oktaCode: 'E0000007' })
}
