import { RESET_LINK_PATH } from '../provisioning/users/password-links.ts'
import { APPROVALS_PATH } from '../signin/authenticators/push.ts'
import { REGISTRATION_LINK_PATH } from '../signin/self-service/registrations.ts'

/** Links and forms use these as they are, so they work under whichever name the server was reached. */
export const PATHS = {
  home: '/',
  account: '/account',
  console: '/admin',
  signIn: '/signin',
  signInPasskey: '/signin/passkey',
  signInProvider: '/signin/provider',
  signInStep: '/signin/step',
  forgotPassword: '/signin/forgot-password',
  resetLink: RESET_LINK_PATH,
  newPassword: '/signin/new-password',
  register: '/signin/register',
  registrationLink: REGISTRATION_LINK_PATH,
  approvals: APPROVALS_PATH,
  approvalsSignIn: `${APPROVALS_PATH}/signin`,
  appRequest: `${APPROVALS_PATH}/request`,
  resume: '/signin/resume',
  consent: '/signin/consent',
  activate: '/activate',
  signOut: '/signout',
  logo: '/assets/logo',
}
