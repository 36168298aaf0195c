import { errors, type JWTPayload, type JWTVerifyResult, jwtVerify } from 'jose'
import { isRecord, isText } from '../checks.ts'
import { AuthError } from '../errors.ts'
import { decrypt } from './decryption.ts'
import { quote } from './failures.ts'
import type { Settings } from './options.ts'
import type { Provider } from './provider.ts'

const EVENT = 'http://schemas.openid.net/event/backchannel-logout'
/** §2.4 only recommends the first of these. */
const TYPES = /^(application\/)?(logout\+jwt|jwt)$/i

/** It has a `sid`, a `sub`, or both. */
export interface LogoutToken {
  jti: string
  iat: number
  sid?: string
  sub?: string
}

/** OpenID Connect Back-Channel Logout §2.6. */
export async function verifyLogoutToken(provider: Provider, token: string): Promise<LogoutToken> {
  const { settings } = provider
  const signed = await decrypt(token, settings, refuse)
  const metadata = await provider.metadata()
  const keys = await provider.keys()
  const verified = await jwtVerify<LogoutToken>(signed, keys.forStranger, {
    algorithms: metadata.id_token_signing_alg_values_supported ?? ['RS256'],
    issuer: metadata.issuer,
    audience: settings.clientId,
    requiredClaims: ['iat', 'exp'],
    currentDate: new Date(settings.now()),
    clockTolerance: settings.clockTolerance,
  }).catch((error) => {
    if (error instanceof AuthError) throw error
    if (error instanceof errors.JWTExpired) throw refuse("it has expired by this machine's clock")
    throw refuse(error instanceof errors.JOSEError ? quote(error.message) : 'it could not be read')
  })
  const fault = faultOfKind(verified) ?? faultOfClaims(verified.payload, settings)
  if (fault) throw refuse(fault)
  return verified.payload
}

/** The same keys sign ID tokens, and often access tokens. */
function faultOfKind({ protectedHeader, payload }: JWTVerifyResult): string | undefined {
  if (!TYPES.test(String(protectedHeader.typ ?? 'jwt'))) {
    return 'its typ is of another kind of token'
  }
  if (!isRecord(payload.events) || !isRecord(payload.events[EVENT])) return 'it has no logout event'
  return 'nonce' in payload ? 'it has a nonce' : undefined
}

function faultOfClaims(claims: JWTPayload & LogoutToken, settings: Settings): string | undefined {
  const { clientId, clockTolerance, now } = settings
  const names = [claims.sid, claims.sub].filter((name) => name !== undefined)
  if (names.length === 0 || !names.every(isText)) return 'it needs a sid or a sub, as text'
  if (!isText(claims.jti)) return 'it has no jti'
  if (claims.iat > now() / 1000 + clockTolerance) return "its iat is ahead of this machine's clock"
  // OpenID Connect Core §3.1.3.7, as openid-client applies it to ID tokens.
  const isShared = Array.isArray(claims.aud) && claims.aud.length > 1
  return isShared && claims.azp !== clientId
    ? 'it has other audiences and no fitting azp'
    : undefined
}

function refuse(reason: string): AuthError {
  return new AuthError('invalid_logout', `The logout token was refused: ${reason}.`)
}
