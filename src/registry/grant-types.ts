import type { ClientSettings } from './clients.ts'

const URN = 'urn:ietf:params:oauth:grant-type:'

export const CIBA = 'urn:openid:params:grant-type:ciba'
export const DEVICE_CODE = `${URN}device_code`
export const JWT_BEARER = `${URN}jwt-bearer`
export const SAML_BEARER = `${URN}saml2-bearer`
export const TOKEN_EXCHANGE = `${URN}token-exchange`

export const OTP = 'urn:okta:params:oauth:grant-type:otp'
export const OOB = 'urn:okta:params:oauth:grant-type:oob'
export const MFA_OTP = 'http://auth0.com/oauth/grant-type/mfa-otp'
export const MFA_OOB = 'http://auth0.com/oauth/grant-type/mfa-oob'

export const SELF_REGISTERED_GRANT_TYPES = ['authorization_code', 'refresh_token']

/** Native SSO is for native apps that list token exchange. */
export function sharesDevices({ type, grantTypes }: ClientSettings): boolean {
  return type === 'native' && grantTypes.includes(TOKEN_EXCHANGE)
}
