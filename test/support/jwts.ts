import { createHash } from 'node:crypto'
import { decodeProtectedHeader } from 'jose'

export const kidIn = (token) => decodeProtectedHeader(token).kid

/** As in `at_hash` and `c_hash`, for SHA-256 (OIDC Core §3.1.3.6). */
export function leftHalfOfHash(text) {
  return createHash('sha256').update(text).digest().subarray(0, 16).toString('base64url')
}
