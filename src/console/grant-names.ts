import { GRANT_TYPE_NAMES } from '../registry/grant-type-names.ts'
import * as grants from '../registry/grant-types.ts'
import type { Option } from './parts/fields.tsx'

const WORDED: Option[] = [
  { value: 'authorization_code', label: 'Authorization code', hint: 'The usual way to sign in.' },
  { value: 'refresh_token', label: 'Refresh token', hint: 'Keeps people signed in.' },
  { value: 'client_credentials', label: 'Client credentials', hint: 'Acts in its own name.' },
  { value: grants.DEVICE_CODE, label: 'Device code', hint: 'For TVs and terminals.' },
  { value: grants.TOKEN_EXCHANGE, label: 'Token exchange', hint: 'Trades a token for another.' },
  { value: grants.CIBA, label: 'CIBA', hint: 'People approve on another device.' },
  { value: grants.JWT_BEARER, label: 'JWT bearer', hint: 'Takes a trusted issuer’s word.' },
  { value: grants.SAML_BEARER, label: 'SAML bearer', hint: 'Takes a SAML provider’s word.' },
  { value: grants.OTP, label: 'One-time code', hint: 'From an authenticator app.' },
  { value: grants.OOB, label: 'Out of band', hint: 'A code by phone, or a push.' },
  { value: grants.MFA_OTP, label: 'One-time code, as second step' },
  { value: grants.MFA_OOB, label: 'Out of band, as second step' },
  { value: 'password', label: 'Password', hint: 'Not advised: the app sees passwords.' },
  { value: 'implicit', label: 'Implicit', hint: 'Not advised: puts tokens in the URL.' },
]

const UNWORDED = GRANT_TYPE_NAMES.filter((name) => !WORDED.some(({ value }) => value === name))

/** Every grant type. One that has no words here goes by its name. */
export const GRANT_OPTIONS: Option[] = [
  ...WORDED,
  ...UNWORDED.map((name) => ({ value: name, label: name })),
]

export function grantName(grantType: string): string {
  return GRANT_OPTIONS.find(({ value }) => value === grantType)?.label ?? grantType
}
