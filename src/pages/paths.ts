import { APPROVALS_PATH } from '../signin/authenticators/push.ts'

/** Links and forms use these as they are, so they work under whichever name the server was reached. */
export const PATHS = {
  home: '/',
  account: '/account',
  signIn: '/signin',
  signInPasskey: '/signin/passkey',
  signInStep: '/signin/step',
  approvals: APPROVALS_PATH,
  approvalsSignIn: `${APPROVALS_PATH}/signin`,
  appRequest: `${APPROVALS_PATH}/request`,
  resume: '/signin/resume',
  consent: '/signin/consent',
  activate: '/activate',
  signOut: '/signout',
  logo: '/assets/logo',
}
