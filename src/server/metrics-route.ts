import type { FastifyInstance } from 'fastify'
import { sendJsonRefusal } from '../http/errors.ts'
import { credentialsOf, NO_STORE } from '../http/headers.ts'
import { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { secretsMatch } from '../secrets/digest.ts'
import type { Services } from './services.ts'
import type { Siblings } from './siblings.ts'

/** Without a token there is no route, nothing is measured, and prom-client is not loaded. */
export async function metricsRoutes(
  services: Services,
  app: FastifyInstance,
  token: string | undefined,
  siblings: Siblings | undefined,
): Promise<Route[]> {
  if (token === undefined) return []
  const { collectMetrics, ofAllWorkers } = await import('./metrics.ts')
  const registry = collectMetrics(services, app)
  const gather = siblings ? ofAllWorkers(registry, siblings) : async () => registry

  const route: Route = {
    paths: ['/metrics'],
    methods: ['GET'],
    counted: 'never',
    async handle(request, reply) {
      requireToken(request.headers.authorization, token)
      const text = await (await gather()).metrics()
      return reply.headers(NO_STORE).type(registry.contentType).send(text)
    },
    refuse: sendJsonRefusal,
  }
  return [route]
}

// Not by address: behind a proxy on the same machine, everybody comes from loopback.
function requireToken(header: string | undefined, token: string): void {
  if (secretsMatch(credentialsOf(header, 'Bearer') ?? '', token)) return
  throw new Refusal('invalid_token', 'The metrics token is missing or wrong.', {
    headers: { 'www-authenticate': 'Bearer realm="metrics"' },
    fix: 'Send GRANTOR_METRICS_TOKEN as Authorization: Bearer <token>.',
  })
}
