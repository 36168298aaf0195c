import type { Route } from '../http/routes.ts'
import { signInForApprovals } from './app-requests.ts'
import { answerPush, showApprovals } from './approvals.ts'
import { showHome } from './home.ts'
import { sendLogo } from './logo.ts'
import { pageRoute, pageWithForm } from './page-route.ts'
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
import { answerSignOut } from './sign-out.ts'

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
