const STATUSES = {
  invalid_request: 400,
  missing_token: 401,
  malformed_token: 401,
  unsupported_algorithm: 401,
  unknown_key: 401,
  bad_signature: 401,
  wrong_issuer: 401,
  wrong_audience: 401,
  wrong_token_type: 401,
  expired: 401,
  not_yet_valid: 401,
  inactive: 401,
  dpop_required: 401,
  wrong_dpop_key: 401,
  invalid_dpop_proof: 401,
  use_dpop_nonce: 401,
  insufficient_user_authentication: 401,
  insufficient_scope: 403,
  wrong_group: 403,
  wrong_client: 403,
  wrong_claim: 403,
  user_required: 403,
  provider_unavailable: 503,
  replay_store_unavailable: 503,
} as const

export type VerificationErrorCode = keyof typeof STATUSES

/** Why a token was not accepted. The message names the cause and never holds the token. */
export class VerificationError extends Error {
  override readonly name = 'VerificationError'
  /** Stable, unlike the message. */
  readonly code: VerificationErrorCode
  /** The HTTP status to answer with. */
  readonly status: 400 | 401 | 403 | 503
  /** With `use_dpop_nonce`, the value for the `DPoP-Nonce` header. */
  readonly nonce?: string

  constructor(
    code: VerificationErrorCode,
    message: string,
    options?: ErrorOptions & { nonce?: string },
  ) {
    super(message, options)
    this.code = code
    this.status = STATUSES[code]
    this.nonce = options?.nonce
  }
}

const LONGEST_QUOTE = 200

/** Text from a token or a provider, cut short and made safe for a log line. */
export function quote(text: unknown): string {
  if (typeof text !== 'string') return 'missing'
  const printable = text.slice(0, LONGEST_QUOTE).replaceAll(/[^ -~]/g, '?')
  return `'${printable}${text.length > LONGEST_QUOTE ? '...' : ''}'`
}
