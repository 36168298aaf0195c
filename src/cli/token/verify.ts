import { type DecodedJwt, isEncrypted } from '../../debugger/token-text.ts'
import { quote, VerificationError } from '../../resource/errors.ts'
import { readOptions, type Settings } from '../../resource/options.ts'
import { discover, type Provider } from '../../resource/provider/discovery.ts'
import { Keys } from '../../resource/provider/keys.ts'
import { checkAudience, checkTimes } from '../../resource/tokens/claims.ts'
import { checkIntrospectedKind, checkJwtKind } from '../../resource/tokens/kind.ts'
import { SECOND } from '../../time/clock.ts'
import { formatDuration } from '../../time/duration.ts'
import { introspect } from './introspection.ts'
import type { KnownClient } from './known-client.ts'

export interface Expectations {
  issuer: string
  audience?: string
  /** With one, the issuer is asked too. */
  client?: KnownClient
}

/**
 * The checks of `grantor/resource`, one by one, since its verifier takes only access tokens for a
 * known audience. Resolves to the claims, or rejects with a `VerificationError`.
 */
export async function verify(
  token: string,
  decoded: DecodedJwt | undefined,
  { issuer, audience, client }: Expectations,
): Promise<Record<string, unknown>> {
  const settings = readOptions({
    issuer,
    audience: audience ?? issuer,
    // The failure is thrown too, and printed once.
    onProviderError() {},
  })
  if (isEncrypted(token)) {
    const message = "It is encrypted. Only its recipient's private key opens it."
    throw new VerificationError('malformed_token', message)
  }
  if (decoded) await checkJwt(token, decoded, discover(settings), settings)
  const answer = client && (await introspect(issuer, client, token))
  const claims = decoded?.claims ?? answer
  if (!claims) {
    const message = 'It is not a well-formed JWT. To ask about an opaque token, give --client.'
    throw new VerificationError('malformed_token', message)
  }
  if (audience === undefined) return claims

  if (decoded) checkJwtKind(decoded.header.typ, claims)
  else checkIntrospectedKind(claims)
  checkAudience(claims, settings)
  return claims
}

async function checkJwt(
  token: string,
  { header, claims }: DecodedJwt,
  provider: Provider,
  settings: Settings,
): Promise<void> {
  if (claims.iss !== settings.issuer) {
    const message = `Its issuer is ${quote(claims.iss)}, not ${quote(settings.issuer)}. If you trust it, give it as --issuer.`
    throw new VerificationError('wrong_issuer', message)
  }
  const kid = typeof header.kid === 'string' ? header.kid : undefined
  const alg = typeof header.alg === 'string' ? header.alg : 'none'
  await new Keys(provider, settings.now).verify(token, { alg, kid })
  if (typeof claims.exp !== 'number') {
    throw new VerificationError('malformed_token', 'It has no expiry time.')
  }
  // An API allows for skew here, but a person who asks wants to hear that the time is up.
  const overdue = settings.now() - claims.exp * SECOND
  if (overdue >= 0) {
    throw new VerificationError('expired', `It expired ${formatDuration(overdue)} ago.`)
  }
  checkTimes(claims, settings)
}
