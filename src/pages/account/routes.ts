import type { Route } from '../../http/routes.ts'
import { pageRoute, pageWithForm } from '../page-route.ts'
import type { PageServices } from '../services.ts'
import { addFactor, removeFactor, renewRecoveryCodes, showFactors } from './factors.ts'
import { endOtherSessions, endSession, revokeApp, showOverview } from './overview.ts'
import { changePassword, showPasswordForm } from './password.ts'
import { ACCOUNT_PATHS } from './paths.ts'
import { unlinkProvider } from './providers.ts'

export function accountRoutes(services: PageServices): Route[] {
  return [
    pageRoute(services, ['GET'], ACCOUNT_PATHS.overview, showOverview),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.revokeApp, revokeApp),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.endSession, endSession),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.endOtherSessions, endOtherSessions),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.unlinkProvider, unlinkProvider),
    pageWithForm(services, ACCOUNT_PATHS.password, showPasswordForm, changePassword),
    pageRoute(services, ['GET'], ACCOUNT_PATHS.factors, showFactors),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.addFactor, addFactor),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.removeFactor, removeFactor),
    pageRoute(services, ['POST'], ACCOUNT_PATHS.recoveryCodes, renewRecoveryCodes),
  ]
}
