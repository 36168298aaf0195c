import { requireText } from '../http/okta-api.ts'
import { Refusal } from '../http/refusal.ts'
import { hasExpiredPasswordStep, replaceExpiredPassword } from '../signin/password-changes.ts'
import { auditUserRefusal } from '../signin/refusal-audit.ts'
import { OutOfOrder } from '../signin/sign-in-state.ts'
import { asCredentialsError } from './errors.ts'
import type { AuthnServices } from './services.ts'
import { type Move, outcomeOf } from './transaction.ts'

/** The way out of PASSWORD_EXPIRED. */
export async function changePassword(
  { state, body, trace }: Move,
  services: AuthnServices,
): Promise<object> {
  if (!hasExpiredPasswordStep(state)) throw new OutOfOrder(state, 'a new password')
  const [password, chosen] = [requireText(body, 'oldPassword'), requireText(body, 'newPassword')]
  try {
    await services.passwords.verify({ login: state.user.login, password }, trace)
    const changed = await replaceExpiredPassword(services, state, { chosen }, trace.origin)
    return await outcomeOf({ state: changed.state, trace }, services)
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    auditUserRefusal(services.audit, 'user.account.update_password', error, trace)
    return asCredentialsError(error)
  }
}
