const STATUS = {
  access_denied: 403,
  sign_in_required: 401,
  invalid_login: 400,
  invalid_callback: 400,
  invalid_logout: 400,
  cross_site_request: 403,
  provider_refused: 502,
  provider_unavailable: 503,
  invalid_response: 502,
  revocation_failed: 502,
  clock_skew: 500,
  session_too_large: 500,
  session_not_kept: 500,
  store_unavailable: 503,
  cancelled: 408,
} as const

/** Why an {@link AuthError} happened. Later releases may add codes. */
export type AuthErrorCode = keyof typeof STATUS

/** A failure that is not the calling code's fault. It holds no token or secret, so it may be logged. */
export class AuthError extends Error {
  override readonly name = 'AuthError'
  readonly code: AuthErrorCode
  /** The HTTP status that suits it. Express and Fastify answer with it. */
  readonly status: number
  /** The provider's own `error`, such as `invalid_scope`, if it sent one. */
  readonly providerError: string | undefined

  constructor(
    code: AuthErrorCode,
    message: string,
    options: { providerError?: string | undefined; cause?: unknown } = {},
  ) {
    super(message, options)
    this.code = code
    this.status = STATUS[code]
    this.providerError = options.providerError
  }
}

export function cancelled(): AuthError {
  return new AuthError('cancelled', 'Sign-in was cancelled or timed out.')
}

export function hasCode(error: unknown, code: AuthErrorCode): error is AuthError {
  return error instanceof AuthError && error.code === code
}
