import type { FastifyRequest } from 'fastify'
import { sendJsonRefusal } from '../http/errors.ts'
import { NO_STORE } from '../http/headers.ts'
import { requireLocalCaller } from '../http/own-origin.ts'
import { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { OperatorError } from '../logging/operator-error.ts'
import type { Services } from '../server/services.ts'
import { CONTROLS, type Rig } from './controls.ts'

/** `POST /dev/controls/token-for` and the rest, for tests in other languages. */
export function controlRoutes(rig: Rig, services: Services): Route[] {
  return Object.entries(CONTROLS).map(([name, control]) => ({
    paths: [`/dev/controls/${name.replaceAll(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`],
    methods: ['POST'],
    async handle(request, reply) {
      requireLocalCaller(request, services.url)
      const running = control(jsonOf(request), { rig, services }, request.trace.origin)
      const result = await running.catch((error) => Promise.reject(withCauseShown(error)))
      return reply.headers(NO_STORE).send(result ?? {})
    },
    refuse: sendJsonRefusal,
  }))
}

/** The caller is the server's owner, and so is told the cause. */
function withCauseShown(error: unknown): unknown {
  if (error instanceof OperatorError) {
    return new Refusal('invalid_request', error.message.replaceAll('\n', ' '))
  }
  if (!(error instanceof Refusal)) return error
  return new Refusal(error.code, error.diagnosis.cause, { ...error.diagnosis, status: 400 })
}

function jsonOf({ body }: FastifyRequest): unknown {
  try {
    return JSON.parse(String(body ?? '').trim() || '{}')
  } catch {
    throw new Refusal('invalid_request', 'The body must be a JSON object.')
  }
}
