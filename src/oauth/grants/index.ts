import type { AuthorizationServer } from '../../registry/servers.ts'
import { authorizationCodeGrant } from './authorization-code.ts'
import { cibaGrant } from './ciba.ts'
import { clientCredentialsGrant } from './client-credentials.ts'
import { deviceCodeGrant } from './device-code.ts'
import type { GrantType } from './grant-type.ts'
import { implicitGrant } from './implicit.ts'
import { jwtBearerGrant } from './jwt-bearer.ts'
import { mfaOobGrant } from './mfa-oob.ts'
import { mfaOtpGrant } from './mfa-otp.ts'
import { oobGrant } from './oob.ts'
import { otpGrant } from './otp.ts'
import { passwordGrant } from './password.ts'
import { refreshTokenGrant } from './refresh-token.ts'
import { samlBearerGrant } from './saml-bearer.ts'
import { tokenExchangeGrant } from './token-exchange.ts'

/** After changing it, run `npm run reference`, which passes the names on to the definitions. */
export const GRANT_TYPES = [
  authorizationCodeGrant,
  implicitGrant,
  refreshTokenGrant,
  passwordGrant,
  clientCredentialsGrant,
  deviceCodeGrant,
  cibaGrant,
  tokenExchangeGrant,
  jwtBearerGrant,
  samlBearerGrant,
  otpGrant,
  oobGrant,
  mfaOtpGrant,
  mfaOobGrant,
]

export function grantTypesOf(server: AuthorizationServer): GrantType[] {
  return GRANT_TYPES.filter((grantType) => grantType.isServedBy?.(server) ?? true)
}
