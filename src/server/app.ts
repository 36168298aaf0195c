import type { RequestListener } from 'node:http'
import { type FastifyInstance, type FastifyReply, fastify } from 'fastify'
import { authnRoutes } from '../authn/routes.ts'
import { consoleRoute } from '../console/route.ts'
import { allowOrigin } from '../http/cors.ts'
import { noteRefusal, sendJsonRefusal } from '../http/errors.ts'
import { SECURITY_HEADERS } from '../http/headers.ts'
import { MAX_BODY_BYTES, readBodiesAsText } from '../http/parameters.ts'
import type { Refusal } from '../http/refusal.ts'
import { Router } from '../http/router.ts'
import type { Route } from '../http/routes.ts'
import { logRequest, startTrace, traceRequests } from '../http/trace.ts'
import { globalRevocationRoute } from '../management/global-revocation.ts'
import { managementRoutes } from '../management/routes.ts'
import { oauthRoutes } from '../oauth/routes.ts'
import { accountRoutes } from '../pages/account/routes.ts'
import { pageRoutes } from '../pages/routes.ts'
import { randomId } from '../secrets/ids.ts'
import { withAdmission } from './admission.ts'
import { healthRoutes } from './health.ts'
import { metricsRoutes } from './metrics-route.ts'
import type { Services } from './services.ts'
import type { Siblings } from './siblings.ts'

/** Adds to or alters the routes. The development tools come in this way, so `serve` loads none. */
export type Extension = (routes: Route[], services: Services, app: FastifyInstance) => Route[]

export interface AppOptions {
  /** The addresses and ranges whose X-Forwarded-For is believed. */
  trustedProxies?: string[]
  /** Serves /metrics to its bearer. */
  metricsToken?: string
  siblings?: Siblings
  extensions?: Extension[]
}

export interface App {
  handle: RequestListener
  /** Whether a route has this path. */
  serves(path: string): boolean
}

export async function buildApp(
  services: Services,
  { trustedProxies = [], metricsToken, siblings, extensions = [] }: AppOptions,
): Promise<App> {
  const { logger, random } = services
  const app = fastify({
    bodyLimit: MAX_BODY_BYTES,
    exposeHeadRoutes: false,
    trustProxy: trustedProxies.length > 0 && trustedProxies,
    genReqId: () => randomId('request', random),
    // Parameters are read by our own rules, so Fastify needn't parse the query too.
    routerOptions: { querystringParser: () => ({}) },
    // No route has a schema. Fastify's own compilers would add some 120 files to every start.
    schemaController: {
      compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas },
    },
    // A path that the router can't decode. No hook runs for it.
    frameworkErrors(error, request, reply) {
      const trace = startTrace(request, reply)
      const refusal = noteRefusal(error, trace, logger)
      sendJsonRefusal(reply.headers(SECURITY_HEADERS), refusal)
      logRequest(logger, trace, refusal.status)
    },
  })

  readBodiesAsText(app)
  traceRequests(app, logger)
  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers(SECURITY_HEADERS)
    done()
  })

  const cookieRoutes = authnRoutes(services)
  let routes = [
    ...oauthRoutes(services),
    ...accountRoutes(services),
    ...pageRoutes(services),
    ...(services.management ? managementRoutes(services, cookieRoutes) : cookieRoutes),
    ...(services.management ? [consoleRoute(services)] : []),
    globalRevocationRoute(services),
    ...healthRoutes(services),
    ...(await metricsRoutes(services, app, metricsToken, siblings)),
  ]
  for (const extend of [withAdmission, ...extensions]) routes = extend(routes, services, app)
  const router = new Router(routes)
  router.attachTo(app, logger, (reply, refusal) => refuseUnrouted(reply, refusal, services))

  await app.ready()
  return { handle: app.routing, serves: (path) => router.has(path) }
}

function noSchemas(): never {
  throw new Error('Routes check their own input, and may not have a schema.')
}

function refuseUnrouted(reply: FastifyReply, refusal: Refusal, { pages }: Services) {
  const { url, headers } = reply.request
  const isPerson = headers.accept?.includes('text/html') && !url.includes('/.well-known/')
  if (isPerson) return pages.refuse(reply, refusal)
  allowOrigin(reply)
  return sendJsonRefusal(reply, refusal)
}
