import type { FastifyInstance } from 'fastify'
import {
  AggregatorRegistry,
  Counter,
  collectDefaultMetrics,
  Gauge,
  Histogram,
  Registry,
} from 'prom-client'
import { SECOND } from '../time/clock.ts'
import type { Services } from './services.ts'
import type { Siblings } from './siblings.ts'

// No label takes its value from a request, so no caller can add a series or find a name in one.

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS'])
const DURATIONS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5]

/** All that is measured in this process. Each of our own series can be summed over processes. */
export function collectMetrics(services: Services, app: FastifyInstance): Registry {
  const registry = new Registry()
  collectDefaultMetrics({ register: registry })
  measureRequests(registry, app)
  countEvents(registry, services)
  watchQueues(registry, services)
  return registry
}

/**
 * A scrape reaches any one worker, which answers for all. Each keeps its own series: a sum would
 * fall when a worker is replaced, and Prometheus would take all that is left for new requests.
 */
export function ofAllWorkers(registry: Registry, siblings: Siblings): () => Promise<Registry> {
  const own = async () =>
    (await registry.getMetricsAsJSON()).map((metric) => ({
      ...metric,
      aggregator: 'first' as const,
      values: metric.values.map((sample) => {
        return { ...sample, labels: { ...sample.labels, worker: siblings.place } }
      }),
    }))
  siblings.answer('metrics', own)
  return async () => {
    const others = await siblings.ask('metrics', null)
    return AggregatorRegistry.aggregate([await own(), ...others])
  }
}

function measureRequests(registry: Registry, app: FastifyInstance): void {
  const requests = new Counter({
    name: 'grantor_http_requests_total',
    help: 'Requests that were answered.',
    labelNames: ['route', 'method', 'status'],
    registers: [registry],
  })
  const durations = new Histogram({
    name: 'grantor_http_request_duration_seconds',
    help: 'From the arrival of a request until its answer is ready.',
    labelNames: ['route'],
    buckets: DURATIONS,
    registers: [registry],
  })
  const refusals = new Counter({
    name: 'grantor_refusals_total',
    help: 'Requests that were refused, even by a redirect, by their error code.',
    labelNames: ['error'],
    registers: [registry],
  })
  const limited = new Counter({
    name: 'grantor_limited_requests_total',
    help: 'Requests that were turned away by a limit on rates, load or stored records.',
    labelNames: ['limit'],
    registers: [registry],
  })

  app.addHook('onSend', (request, reply, payload, done) => {
    const { startedAt, error, limit } = request.trace
    const route = request.mount?.pattern ?? 'unmatched'
    const method = METHODS.has(request.method) ? request.method : 'other'
    requests.inc({ route, method, status: reply.statusCode })
    durations.observe({ route }, (performance.now() - startedAt) / SECOND)
    if (error) refusals.inc({ error })
    if (limit) limited.inc({ limit })
    done(null, payload)
  })
}

function countEvents(registry: Registry, { audit }: Services): void {
  const events = new Counter({
    name: 'grantor_events_total',
    help: 'Audit events, with those that the log left out.',
    labelNames: ['type', 'outcome'],
    registers: [registry],
  })
  const tokens = new Counter({
    name: 'grantor_access_tokens_total',
    help: 'Access tokens that were issued.',
    labelNames: ['grant_type'],
    registers: [registry],
  })

  audit.watch(({ type, failure, facts }) => {
    events.inc({ type, outcome: failure ? 'failure' : 'success' })
    if (!failure && type.endsWith('.access_token') && typeof facts?.grantType === 'string') {
      tokens.inc({ grant_type: facts.grantType })
    }
  })
}

function watchQueues(registry: Registry, { overload, passwords, audit }: Services): void {
  const gauge = (name: string, help: string, read: () => number) =>
    new Gauge({
      name,
      help,
      registers: [registry],
      collect() {
        this.set(read())
      },
    })

  gauge('grantor_requests_under_way', 'Requests being worked on.', () => overload.underWay)
  gauge(
    'grantor_password_checks_waiting',
    'Password checks that wait for a thread.',
    () => passwords.queue.waiting,
  )
  gauge('grantor_audit_events_queued', 'Audit events not yet written.', () => audit.queued)
}
