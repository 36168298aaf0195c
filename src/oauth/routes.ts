import type { FastifyReply } from 'fastify'
import { allowOrigin, answerPreflight } from '../http/cors.ts'
import { sendJsonRefusal } from '../http/errors.ts'
import { OverLimit } from '../http/limit-refusals.ts'
import { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { pageRoute } from '../pages/page-route.ts'
import { PATHS } from '../pages/paths.ts'
import { CALLBACK_PATH } from '../signin/federation/federation.ts'
import { providerCallback } from './authorization/provider-callback.ts'
import { resumeAuthorization, submitConsent } from './authorization/resume.ts'
import { openRequest } from './ciba/open-request.ts'
import { activate } from './device/activation.ts'
import type { Endpoint } from './endpoint.ts'
import { authorizationEndpoint } from './endpoints/authorize.ts'
import { backchannelEndpoint } from './endpoints/bc-authorize.ts'
import { challengeEndpoint } from './endpoints/challenge.ts'
import { deviceAuthorizationEndpoint } from './endpoints/device-authorize.ts'
import { DISCOVERY_DOCUMENTS } from './endpoints/discovery.ts'
import { introspectionEndpoint } from './endpoints/introspect.ts'
import { keysEndpoint } from './endpoints/keys.ts'
import { logoutEndpoint } from './endpoints/logout.ts'
import { pushedRequestEndpoint } from './endpoints/par.ts'
import { PRIMARY_AUTHENTICATION_ENDPOINTS } from './endpoints/primary-authenticate.ts'
import { clientConfigurationEndpoint, registrationEndpoint } from './endpoints/register.ts'
import { revocationFeedEndpoint } from './endpoints/revocations.ts'
import { revocationEndpoint } from './endpoints/revoke.ts'
import { tokenEndpoint } from './endpoints/token.ts'
import { userinfoEndpoint } from './endpoints/userinfo.ts'
import { auditRefusal } from './refusal-audit.ts'
import { requireServer } from './require-server.ts'
import type { OAuthServices } from './services.ts'

const ENDPOINTS = [
  authorizationEndpoint,
  pushedRequestEndpoint,
  deviceAuthorizationEndpoint,
  backchannelEndpoint,
  tokenEndpoint,
  ...PRIMARY_AUTHENTICATION_ENDPOINTS,
  challengeEndpoint,
  userinfoEndpoint,
  introspectionEndpoint,
  revocationEndpoint,
  revocationFeedEndpoint,
  keysEndpoint,
  logoutEndpoint,
  registrationEndpoint,
  clientConfigurationEndpoint,
]

export function oauthRoutes(services: OAuthServices): Route[] {
  const endpoints = ENDPOINTS.map((endpoint) => {
    const paths = [`/oauth2/v1/${endpoint.name}`, `/oauth2/:serverId/v1/${endpoint.name}`]
    return toRoute(endpoint, paths, services)
  })
  // Okta appends the well-known path to an issuer, and RFC 8414 §3.1 puts it before the issuer's path.
  const documents = DISCOVERY_DOCUMENTS.map((document) => {
    const path = `/.well-known/${document.name}`
    return toRoute(
      document,
      [path, `/oauth2/:serverId${path}`, `${path}/oauth2/:serverId`],
      services,
    )
  })
  return [
    ...endpoints,
    ...documents,
    pageRoute(services, ['GET'], PATHS.resume, resumeAuthorization),
    pageRoute(services, ['GET'], CALLBACK_PATH, providerCallback),
    pageRoute(services, ['GET'], `${CALLBACK_PATH}/:providerId`, providerCallback),
    pageRoute(services, ['POST'], PATHS.consent, submitConsent),
    pageRoute(services, ['GET', 'POST'], PATHS.activate, activate),
    pageRoute(services, ['GET'], PATHS.appRequest, openRequest),
  ]
}

function toRoute(endpoint: Endpoint, paths: string[], services: OAuthServices): Route {
  const { methods, caller } = endpoint
  const setCorsHeaders = (reply: FastifyReply) => {
    if (caller !== 'browser') reply.header('vary', 'Origin')
    if (caller === 'anyone') allowOrigin(reply)
  }

  return {
    paths,
    methods,
    counted: countingOf(endpoint),
    // A preflight names no client, so it passes for any origin; the request itself is then checked.
    preflight: caller === 'browser' ? undefined : (reply) => answerPreflight(reply, methods),

    async handle(request, reply) {
      setCorsHeaders(reply)
      const { serverId } = request.params
      const server = await requireServer(services.servers, serverId).catch((error) => {
        if (!endpoint.outlivesDatabase) throw error
        return services.lastKnown.serverDespite(error, serverId)
      })
      const call = { request, reply, server }
      try {
        return await endpoint.handle(call, services)
      } catch (error) {
        if (error instanceof Refusal) auditRefusal(call, services, endpoint.refusalEvent, error)
        throw error
      }
    },

    refuse(reply, refusal) {
      if (caller === 'browser') return services.pages.refuse(reply, refusal)
      setCorsHeaders(reply)
      // A refusal that comes before a client is named tells nothing of one, so its page may learn why.
      const isHarmless = refusal.code === 'invalid_request' || refusal instanceof OverLimit
      if (isHarmless && !reply.request.trace.client) allowOrigin(reply)
      // RFC 6749 §5.2
      const isClientAuth = caller === 'client' && refusal.code === 'invalid_client'
      if (isClientAuth) reply.header('www-authenticate', `Basic realm="${services.url}"`)
      return sendJsonRefusal(reply, refusal)
    },
  }
}

function countingOf({ isUnlimited, caller }: Endpoint): Route['counted'] {
  if (isUnlimited) return 'never'
  return caller === 'browser' ? undefined : 'by-credentials'
}
