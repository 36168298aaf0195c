import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import { z } from 'zod'
import { allowOrigin } from '../http/cors.ts'
import { rateLimited } from '../http/limit-refusals.ts'
import { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { type Clock, MINUTE, SECOND, toSeconds } from '../time/clock.ts'

const MAX_PENDING = 1000

const ENDPOINTS = [
  'authorize',
  'token',
  'userinfo',
  'introspect',
  'revoke',
  'revocations',
  'keys',
  'logout',
  'discovery',
] as const

export const faultSchema = z
  .strictObject({
    status: z.literal([429, 500, 502, 503, 504]).optional(),
    delayMs: z.int().min(1).max(MINUTE).optional(),
    endpoint: z.enum(ENDPOINTS).optional(),
    times: z.int().min(1).default(1),
  })
  .refine((fault) => fault.status || fault.delayMs, 'Give status, delayMs or both.')

type Fault = z.output<typeof faultSchema>

/** The failures that tests have ordered for the next calls. */
export class Faults {
  #pending: Fault[] = []
  #delays = new AbortController()
  readonly #clock: Clock

  constructor(clock: Clock) {
    this.#clock = clock
  }

  add(fault: Fault): void {
    if (this.#pending.length >= MAX_PENDING) {
      throw new Refusal('invalid_request', `${MAX_PENDING} failures are already waiting.`)
    }
    this.#pending.push({ ...fault })
  }

  /** Forgets what is waiting, and lets delayed calls go on. */
  clear(): void {
    this.#pending = []
    this.#delays.abort()
    this.#delays = new AbortController()
  }

  /** The route with the faults before it, if it is an OAuth endpoint. */
  guard(route: Route): Route {
    const [path = ''] = route.paths
    const endpoint = path.startsWith('/.well-known/') ? 'discovery' : path.split('/oauth2/v1/')[1]
    if (endpoint === undefined) return route
    const handle: Route['handle'] = async (request, reply) => {
      const fault = this.#take(endpoint)
      if (fault) await this.#inflict(fault, reply)
      return route.handle(request, reply)
    }
    return { ...route, handle }
  }

  #take(endpoint: string): Fault | undefined {
    // A verifier polls the feed all the time, and would use up what was meant for another call.
    const fits = (fault: Fault) =>
      fault.endpoint ? fault.endpoint === endpoint : endpoint !== 'revocations'
    const fault = this.#pending.find(fits)
    if (!fault) return undefined
    fault.times -= 1
    if (fault.times === 0) this.#pending.splice(this.#pending.indexOf(fault), 1)
    return fault
  }

  async #inflict({ status, delayMs }: Fault, reply: FastifyReply): Promise<void> {
    if (delayMs) {
      const { signal } = this.#delays
      await sleep(delayMs, undefined, { signal }).catch(() => 'cut short by a reset')
    }
    if (!status) return
    allowOrigin(reply)
    const cause = 'A test ordered this failure.'
    if (status !== 429) {
      const code = status === 500 ? 'server_error' : 'temporarily_unavailable'
      throw new Refusal(code, 'The server could not complete the request.', { status, cause })
    }
    const now = this.#clock.now()
    const resetsAt = (toSeconds(now) + 1) * SECOND
    throw rateLimited('client', { limit: 60, remaining: 0, resetsAt }, now, { cause })
  }
}
