import type { FastifyReply } from 'fastify'
import { allowCookies, answerPreflight } from '../http/cors.ts'
import { NO_STORE } from '../http/headers.ts'
import { OverLimit } from '../http/limit-refusals.ts'
import { forbidden, sendOktaError } from '../http/okta-api.ts'
import type { Answer, Method, Route, RouteRequest } from '../http/routes.ts'
import { pageRoute } from '../pages/page-route.ts'
import { isTrustedOrigin } from '../registry/trusted-origins.ts'
import { quote } from '../text/quote.ts'
import { changePassword } from './change-password.ts'
import { redirectWithCookie } from './cookie-redirect.ts'
import { activateFactor, enrollFactor, resendActivation } from './enroll-factor.ts'
import { authenticate } from './primary.ts'
import type { AuthnServices } from './services.ts'
import { answerOwnSession, refreshOwnSession, SESSION_PATHS, showOwnUser } from './session.ts'
import { AUTHN_PATH } from './statuses.ts'
import { byStateToken, cancel, goBack } from './transaction.ts'
import { sendChallenge, verifyFactor } from './verify-factor.ts'

type Handler = (request: RouteRequest, reply: FastifyReply, services: AuthnServices) => Answer

const MOVES = {
  cancel,
  previous: goBack,
  'credentials/change_password': changePassword,
  factors: enrollFactor,
  'factors/:factorId/lifecycle/activate': activateFactor,
  'factors/:factorId/lifecycle/resend': resendActivation,
  'factors/:factorId/verify': verifyFactor,
  'factors/:factorId/verify/resend': sendChallenge,
}

/** Okta's Authentication API, and the part of its Sessions API that works by cookie. */
export function authnRoutes(services: AuthnServices): Route[] {
  return [
    cookieRoute(services, ['POST'], AUTHN_PATH, authenticate),
    ...Object.entries(MOVES).map(([path, move]) =>
      cookieRoute(services, ['POST'], `${AUTHN_PATH}/${path}`, byStateToken(move)),
    ),
    cookieRoute(services, ['GET', 'DELETE'], SESSION_PATHS.self, answerOwnSession),
    cookieRoute(services, ['POST'], SESSION_PATHS.refresh, refreshOwnSession),
    cookieRoute(services, ['GET'], SESSION_PATHS.user, showOwnUser),
    pageRoute(services, ['GET', 'POST'], '/login/sessionCookieRedirect', redirectWithCookie),
  ]
}

/** A browser sends its cookies along, so of all web pages only those of trusted origins may call. */
function cookieRoute(
  services: AuthnServices,
  methods: Method[],
  path: string,
  handle: Handler,
): Route {
  return {
    paths: [path],
    methods,
    async preflight(reply) {
      await requireTrustedPage(reply, services)
      return answerPreflight(reply, methods)
    },
    async handle(request, reply) {
      await requireTrustedPage(reply, services)
      return handle(request, reply.headers(NO_STORE), services)
    },
    async refuse(reply, refusal) {
      // A limit turns a request away before its origin has been looked at.
      if (refusal instanceof OverLimit) await admitsPage(reply, services)
      return sendOktaError(reply, refusal)
    },
  }
}

/** Sets the CORS headers for a page that it admits. */
async function admitsPage(reply: FastifyReply, { url, trustedOrigins }: AuthnServices) {
  const { origin, 'sec-fetch-site': site, 'sec-fetch-dest': destination } = reply.request.headers
  reply.header('vary', 'Origin')
  // An image or a script has no Origin, and its status alone would tell who is signed in.
  const isEmbedded = site !== undefined && site !== 'same-origin' && destination !== 'document'
  if (origin === url || (origin === undefined && !isEmbedded)) return true
  if (!origin || !(await isTrustedOrigin(trustedOrigins, origin, 'cors'))) return false
  allowCookies(reply)
  return true
}

async function requireTrustedPage(reply: FastifyReply, services: AuthnServices) {
  if (await admitsPage(reply, services)) return
  const { origin } = reply.request.headers
  throw forbidden({
    cause: `The call came from a page at ${quote(origin ?? 'another origin')}, which is not trusted.`,
    fix: 'Add it to `trustedOrigins`, with `cors` in `allow`.',
  })
}
