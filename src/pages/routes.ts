import type { FastifyReply, FastifyRequest } from 'fastify'
import { notFound } from '../http/errors.ts'
import type { Answer, Method, Route } from '../http/routes.ts'
import { signInForApprovals } from './app-requests.ts'
import { answerPush, showApprovals } from './approvals.ts'
import { currentSession } from './current-session.ts'
import { PATHS } from './paths.ts'
import { showNewPassword, submitNewPassword } from './self-service/new-password.ts'
import {
  openResetLink,
  requestReset,
  showForgotPassword,
  showResetLink,
} from './self-service/password-reset.ts'
import {
  requestRegistration,
  showRegister,
  showRegistrationLink,
  submitAccount,
} from './self-service/registration.ts'
import type { PageServices } from './services.ts'
import { showStep, submitStep } from './sign-in/factor-step.ts'
import { submitPasskey, submitPassword } from './sign-in/first-step.ts'
import { submitProvider } from './sign-in/providers.ts'
import { answerSignOut, signOutForm } from './sign-out.ts'
import { homeView } from './views/session.tsx'

type PageHandler<Services> = (
  request: FastifyRequest,
  reply: FastifyReply,
  services: Services,
) => Answer

/** A route for people: whatever goes wrong in it is shown as a page. */
export function pageRoute<Services extends PageServices>(
  services: Services,
  methods: Method[],
  path: string,
  handle: PageHandler<Services>,
): Route {
  return {
    paths: [path],
    methods,
    handle: (request, reply) => handle(request, reply, services),
    refuse: (reply, refusal) => services.pages.refuse(reply, refusal),
  }
}

/** A page whose form posts to its own path. */
export function pageWithForm<Services extends PageServices>(
  services: Services,
  path: string,
  show: PageHandler<Services>,
  submit: PageHandler<Services>,
): Route {
  return pageRoute(services, ['GET', 'POST'], path, (request, reply) => {
    return (request.method === 'GET' ? show : submit)(request, reply, services)
  })
}

export function pageRoutes(services: PageServices): Route[] {
  return [
    pageRoute(services, ['GET', 'HEAD'], PATHS.home, showHome),
    pageRoute(services, ['GET', 'HEAD'], PATHS.logo, sendLogo),
    pageRoute(services, ['POST'], PATHS.signIn, submitPassword),
    pageRoute(services, ['POST'], PATHS.signInPasskey, submitPasskey),
    pageRoute(services, ['POST'], PATHS.signInProvider, submitProvider),
    pageWithForm(services, PATHS.signInStep, showStep, submitStep),
    pageWithForm(services, PATHS.forgotPassword, showForgotPassword, requestReset),
    pageWithForm(services, PATHS.resetLink, showResetLink, openResetLink),
    pageWithForm(services, PATHS.newPassword, showNewPassword, submitNewPassword),
    pageWithForm(services, PATHS.register, showRegister, requestRegistration),
    pageWithForm(services, PATHS.registrationLink, showRegistrationLink, submitAccount),
    pageWithForm(services, PATHS.approvals, showApprovals, answerPush),
    pageRoute(services, ['GET'], PATHS.approvalsSignIn, signInForApprovals),
    pageRoute(services, ['GET', 'POST'], PATHS.signOut, answerSignOut),
  ]
}

async function showHome(request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  const session = await currentSession(request, services)
  return services.pages.send(reply, homeView(session && signOutForm(services, session)))
}

async function sendLogo(_request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  const { logo } = (await services.installation.settings()).organization
  if (!logo || 'url' in logo) throw notFound('logo (Image)')
  // An SVG can hold scripts, which must not run on our origin when it is opened by itself.
  const policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox"
  return reply
    .header('content-security-policy', policy)
    .header('cache-control', 'max-age=300')
    .type(logo.mediaType)
    .send(Buffer.from(logo.base64, 'base64'))
}
