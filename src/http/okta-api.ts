import type { FastifyReply, FastifyRequest } from 'fastify'
import { type JsonObject, nestsDeeperThan, parseJsonObject } from '../store/json.ts'
import { oktaError } from './errors.ts'
import { NO_STORE } from './headers.ts'
import { type Diagnosis, Refusal } from './refusal.ts'

// What Okta's JSON APIs under /api/v1 have in common.

const JSON_TYPE = /^application\/json\s*(;|$)/i
const MAX_DEPTH = 32

export function jsonOf(request: FastifyRequest): JsonObject {
  if (!JSON_TYPE.test(request.headers['content-type'] ?? '')) {
    const description = 'The body must be JSON, with Content-Type: application/json.'
    throw new Refusal('invalid_request', description, { oktaCode: 'E0000021' })
  }
  const text = typeof request.body === 'string' ? request.body.replace(/^\uFEFF/, '') : ''
  const body = parseJsonObject(text)
  if (body && !nestsDeeperThan(body, MAX_DEPTH)) return body
  throw new Refusal('invalid_request', 'The request body was not well-formed.', {
    oktaCode: 'E0000003',
    cause: `The body is not a JSON object of at most ${MAX_DEPTH} levels.`,
  })
}

export function requireText(body: JsonObject, name: string): string {
  const value = body[name]
  // PostgreSQL refuses a NUL in text, and SQLite cuts the text there.
  if (typeof value === 'string' && value !== '' && !value.includes('\0')) return value
  throw validationFailed(name, 'The field must be text that is not blank.')
}

export function validationFailed(field: string, problem: string): Refusal {
  return new Refusal('invalid_request', `Api validation failed: ${field}`, {
    oktaCode: 'E0000001',
    oktaCauses: [`${field}: ${problem}`],
    cause: `${field}: ${problem}`,
  })
}

export function forbidden(
  diagnosis: Diagnosis & { oktaCauses?: string[] },
  headers?: Record<string, string>,
): Refusal {
  const description = 'You do not have permission to perform the requested action'
  return new Refusal('access_denied', description, {
    ...diagnosis,
    headers,
    status: 403,
    oktaCode: 'E0000006',
  })
}

export function sendOktaError(reply: FastifyReply, refusal: Refusal): FastifyReply {
  const { oktaCode = usualCode(refusal.status), headers = {} } = refusal.detail
  return reply
    .status(refusal.status)
    .headers({ ...NO_STORE, ...headers })
    .send(oktaError(oktaCode, refusal, reply.request.id))
}

function usualCode(status: number): string {
  if (status === 503) return 'E0000010'
  return status >= 500 ? 'E0000009' : 'E0000003'
}

export function link(href: string, ...allow: string[]) {
  return { href, hints: { allow } }
}
