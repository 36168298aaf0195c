import type { JsonObject } from '../store/json.ts'

/** The error codes that clients get, each with its usual status. */
const STATUS_OF_CODE = {
  invalid_request: 400,
  invalid_client: 401,
  invalid_grant: 400,
  invalid_scope: 400,
  invalid_token: 401,
  insufficient_scope: 403,
  unauthorized_client: 400,
  unsupported_grant_type: 400,
  unsupported_response_type: 400,
  unsupported_response_mode: 400,
  invalid_request_object: 400,
  invalid_request_uri: 400,
  invalid_target: 400,
  invalid_redirect_uri: 400,
  invalid_client_metadata: 400,
  invalid_dpop_proof: 400,
  use_dpop_nonce: 400,
  authorization_pending: 400,
  slow_down: 400,
  expired_token: 400,
  unknown_user_id: 400,
  invalid_binding_message: 400,
  access_denied: 400,
  login_required: 400,
  consent_required: 400,
  unmet_authentication_requirements: 400,
  mfa_required: 403,
  not_found: 404,
  server_error: 500,
  temporarily_unavailable: 503,
}

export type ErrorCode = keyof typeof STATUS_OF_CODE

/** Why something was refused, for the server's owner. It never holds a secret or a token. */
export interface Diagnosis {
  cause: string
  fix?: string
}

interface RefusalDetail extends Partial<Diagnosis> {
  status?: number
  headers?: Record<string, string>
  /** Set where Okta answers with its own error object; the body then has both sets of members. */
  oktaCode?: string
  oktaCauses?: string[]
  /** Further members of the JSON body. They reach no log. */
  members?: Record<string, string>
  /** Further facts for the audit log, such as a policy decision. */
  facts?: JsonObject
}

/** A "no" with two faces: `code` and `message` for the client, `diagnosis` for the owner. */
export class Refusal extends Error {
  readonly status: number
  readonly diagnosis: Diagnosis

  constructor(
    readonly code: ErrorCode,
    description: string,
    readonly detail: RefusalDetail = {},
  ) {
    super(description)
    this.status = detail.status ?? STATUS_OF_CODE[code]
    this.diagnosis = { cause: detail.cause ?? description, fix: detail.fix }
  }

  /** The message in the characters that RFC 6749 §5.2 allows in `error_description`. */
  get description(): string {
    return this.message.replaceAll('"', "'").replaceAll(/[^\x20-\x5b\x5d-\x7e]/g, '?')
  }
}
