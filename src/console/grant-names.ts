import {
  CIBA,
  DEVICE_CODE,
  JWT_BEARER,
  MFA_OOB,
  MFA_OTP,
  OOB,
  OTP,
  SAML_BEARER,
  TOKEN_EXCHANGE,
} from '../registry/grant-types.ts'

export const GRANT_NAMES = new Map([
  ['authorization_code', 'Authorization code'],
  ['client_credentials', 'Client credentials'],
  ['refresh_token', 'Refresh token'],
  [DEVICE_CODE, 'Device code'],
  [TOKEN_EXCHANGE, 'Token exchange'],
  [JWT_BEARER, 'JWT bearer'],
  [SAML_BEARER, 'SAML bearer'],
  [CIBA, 'CIBA'],
  ['implicit', 'Implicit'],
  ['password', 'Password'],
  [OTP, 'One-time code'],
  [OOB, 'Out of band'],
  [MFA_OTP, 'One-time code, as second step'],
  [MFA_OOB, 'Out of band, as second step'],
])

export function grantName(grantType: string): string {
  return GRANT_NAMES.get(grantType) ?? grantType
}
