import type { FastifyInstance, FastifyRequest } from 'fastify'
import { Refusal } from './refusal.ts'

export const MAX_BODY_BYTES = 64 * 1024

const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(;|$)/i

/** RFC 8707 §2 */
const REPEATABLE = ['resource']

/** The flat parameters of a query or a form. Only `resource` may appear more than once. */
export class Parameters {
  readonly #values = new Map<string, string[]>()

  constructor(...sources: URLSearchParams[]) {
    for (const source of sources) {
      for (const [name, value] of source) this.#add(name, value)
    }
  }

  get(name: string): string | undefined {
    return this.#values.get(name)?.[0]
  }

  all(name: string): string[] {
    return this.#values.get(name) ?? []
  }

  has(name: string): boolean {
    return this.#values.has(name)
  }

  require(name: string): string {
    const value = this.get(name)
    if (value !== undefined) return value
    throw new Refusal('invalid_request', `The required parameter '${name}' is missing.`)
  }

  /** A space-separated list such as `scope`, without repeats. */
  words(name: string): string[] | undefined {
    const words = this.get(name)?.split(' ').filter(Boolean)
    return words?.length ? [...new Set(words)] : undefined
  }

  toString(): string {
    const pairs = new URLSearchParams()
    for (const [name, values] of this.#values) {
      for (const value of values) pairs.append(name, value)
    }
    return pairs.toString()
  }

  #add(name: string, value: string): void {
    // RFC 6749 §3.1: a parameter with no value counts as absent, and none may appear twice.
    if (value === '') return
    const values = this.all(name)
    if (values.length > 0 && !REPEATABLE.includes(name)) {
      throw new Refusal('invalid_request', `The request repeats ${describeParameter(name)}.`)
    }
    // PostgreSQL refuses a NUL in text, and SQLite cuts the text there.
    if (value.includes('\0')) {
      throw new Refusal(
        'invalid_request',
        `There is a NUL character in ${describeParameter(name)}.`,
      )
    }
    values.push(value)
    this.#values.set(name, values)
  }
}

// A mangled request can put a secret where a name belongs, so only plain names are repeated.
function describeParameter(name: string): string {
  return /^[a-z_]{1,32}$/.test(name) ? `the parameter '${name}'` : 'a parameter'
}

/** Hands every body to its route as text, so that the route's own error format reports a bad one. */
export function readBodiesAsText(app: FastifyInstance): void {
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => {
    done(null, body.toString())
  })
}

export function queryOf(request: FastifyRequest): URLSearchParams {
  const start = request.url.indexOf('?')
  return new URLSearchParams(start === -1 ? '' : request.url.slice(start))
}

export function hasForm(request: FastifyRequest): boolean {
  return FORM_TYPE.test(request.headers['content-type'] ?? '')
}

export function formOf(request: FastifyRequest): URLSearchParams {
  const body = typeof request.body === 'string' ? request.body : ''
  if (body === '' || hasForm(request)) return new URLSearchParams(body)
  throw new Refusal(
    'invalid_request',
    'The body must be a form, with Content-Type: application/x-www-form-urlencoded.',
    { fix: 'Send the parameters form-encoded, not as JSON or multipart.' },
  )
}
