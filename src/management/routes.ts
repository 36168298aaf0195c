import type { FastifyReply, FastifyRequest } from 'fastify'
import { refusalEvent } from '../audit/refusals.ts'
import { methodNotAllowed, sendJsonRefusal } from '../http/errors.ts'
import { NO_STORE } from '../http/headers.ts'
import { jsonOf, sendOktaError, validationFailed } from '../http/okta-api.ts'
import type { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { type JsonObject, storageProblem } from '../store/json.ts'
import { identifyCaller } from './caller.ts'
import { organizationRoute } from './organization.ts'
import type { ManagementServices } from './services.ts'

/**
 * Okta's management API. Its operations are loaded at the first call, which keeps the start quick.
 * A path of `cookieRoutes` that it shares, such as /users/me, is its own when the call has credentials.
 */
export function managementRoutes(services: ManagementServices, cookieRoutes: Route[]): Route[] {
  const api = apiRoute(services, ['/api/v1/*'], sendOktaError)
  const share = (route: Route): Route => ({
    ...route,
    methods: api.methods,
    handle(request, reply) {
      if (request.headers.authorization) return api.handle(request, reply)
      if (route.methods.some((method) => method === request.method)) {
        return route.handle(request, reply)
      }
      throw methodNotAllowed(route.methods)
    },
  })
  return [
    ...cookieRoutes.map((route) =>
      route.paths.includes('/api/v1/users/me') ? share(route) : route,
    ),
    api,
    // RFC 7591 §3.2.2: here an error has OAuth's members too.
    apiRoute(services, ['/oauth2/v1/clients', '/oauth2/v1/clients/*'], sendJsonRefusal),
    openApiRoute(services),
    organizationRoute(services),
  ]
}

function apiRoute(services: ManagementServices, paths: string[], send: Route['refuse']): Route {
  return {
    paths,
    methods: ['GET', 'POST', 'PUT', 'DELETE'],
    counted: 'by-credentials',
    handle: (request, reply) => answer(request, reply, services),
    refuse(reply, refusal) {
      recordDenial(reply.request, refusal, services)
      return send(reply, refusal)
    },
  }
}

async function answer(request: FastifyRequest, reply: FastifyReply, services: ManagementServices) {
  const { dispatch } = await import('./api/dispatch.ts')
  const { status, body, links } = await dispatch(
    {
      method: request.method,
      // Through a proxy the target is a whole URL. Only its path and query are used.
      url: new URL(request.url, services.url),
      origin: request.trace.origin,
      identify: () => identifyCaller(request, services),
      readBody: () => readBody(request),
    },
    services,
  )
  if (links) {
    const linkHeaders = Object.entries(links).map(([rel, href]) => `<${href}>; rel="${rel}"`)
    reply.header('link', linkHeaders)
  }
  return reply.status(status).headers(NO_STORE).send(body)
}

function readBody(request: FastifyRequest): JsonObject {
  if (!request.body) return {}
  const body = jsonOf(request)
  const problem = storageProblem(body)
  if (problem) throw validationFailed('body', problem)
  return body
}

function recordDenial({ trace }: FastifyRequest, refusal: Refusal, { audit }: ManagementServices) {
  if (refusal.status !== 401 && refusal.status !== 403) return
  audit.enqueue(
    refusalEvent('system.api.denied', refusal, trace, { actedBy: 'client' }),
    trace.origin,
  )
}

function openApiRoute({ url }: ManagementServices): Route {
  let document: Promise<string> | undefined
  const write = async () => JSON.stringify((await import('./api/openapi.ts')).openApiDocument(url))
  return {
    paths: ['/api/v1/openapi.json'],
    methods: ['GET'],
    async handle(_request, reply) {
      document ??= write()
      return reply.type('application/json').send(await document)
    },
    refuse: sendOktaError,
  }
}
