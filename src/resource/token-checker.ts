import { Binding } from './dpop/binding.ts'
import { VerificationError } from './errors.ts'
import { RevocationFeed } from './live/revocation-feed.ts'
import type { Settings } from './options.ts'
import type { Presentation, RequestLine } from './presentation.ts'
import { discover, type Provider } from './provider/discovery.ts'
import { introspect } from './provider/introspection.ts'
import { Keys } from './provider/keys.ts'
import { checkAudience, checkIssuer, checkTimes } from './tokens/claims.ts'
import { JwtReader, type SignedToken } from './tokens/jwt-reader.ts'
import { checkIntrospectedKind } from './tokens/kind.ts'
import { STANDARD, toVerifiedToken, type VerifiedToken } from './tokens/verified-token.ts'

interface Acceptance {
  verified: VerifiedToken
  /** For the caller's next DPoP proof, if there is a newer one than it used. */
  nonce?: string
}

/**
 * Decides whether a token is good. A JWT gets the same local checks in every mode, so its claims
 * are the same in each and a forgery never reaches the provider. The mode says what comes after.
 */
export class TokenChecker {
  readonly #settings: Settings
  readonly #provider: Provider
  readonly #jwts: JwtReader
  readonly #feed: RevocationFeed
  readonly #binding: Binding

  constructor(settings: Settings) {
    this.#settings = settings
    this.#provider = discover(settings)
    this.#jwts = new JwtReader(settings, new Keys(this.#provider, settings.now))
    this.#feed = new RevocationFeed(this.#provider)
    this.#binding = new Binding(settings)
  }

  async check(token: unknown, presentation: Presentation): Promise<Acceptance> {
    if (token === undefined || token === null || token === '') {
      throw new VerificationError('missing_token', 'There is no access token.')
    }
    if (typeof token !== 'string') {
      throw new VerificationError('malformed_token', 'The token is not a string.')
    }
    const verified = await this.#checkToken(token, presentation.request)
    // Last, so that only the holder of a good token can take up room among the used proofs.
    const nonce = await this.#binding.check(token, verified.claims, presentation)
    return { verified, nonce }
  }

  close(): Promise<void> {
    return this.#feed.close()
  }

  async #checkToken(token: string, request: RequestLine | undefined): Promise<VerifiedToken> {
    const signed = await this.#jwts.read(token)
    if (!signed) return this.#checkOpaque(token)

    checkTimes(signed.verified.claims, this.#settings)
    if (this.#mustIntrospect(signed, request)) await introspect(this.#provider, token)
    return signed.verified
  }

  #mustIntrospect(signed: SignedToken, request: RequestLine | undefined): boolean {
    const { mode, introspectWhen } = this.#settings
    switch (mode) {
      case 'local':
        return false
      case 'remote':
        return true
      case 'hybrid':
        return request === undefined || introspectWhen(request) !== false
      case 'live':
        return !this.#feed.vouchesFor(signed)
    }
  }

  async #checkOpaque(token: string): Promise<VerifiedToken> {
    if (this.#settings.mode === 'local') {
      const message = "The token is not a JWT. An opaque access token needs the mode 'remote'."
      throw new VerificationError('malformed_token', message)
    }
    const answer = await introspect(this.#provider, token)
    // RFC 7662 §2.2 makes `iss` optional, and it was the issuer's own endpoint that answered.
    if (answer.iss !== undefined) checkIssuer(answer, this.#settings)
    checkIntrospectedKind(answer)
    checkAudience(answer, this.#settings)
    checkTimes(answer, this.#settings)
    return toVerifiedToken(answer, STANDARD)
  }
}
