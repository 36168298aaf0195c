import type { Parameters } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import type { Profile } from '../registry/profiles.ts'
import { secretsMatch, sha256 } from '../secrets/digest.ts'
import { notAmong } from './not-among.ts'

export const CHALLENGE_METHOD = 'S256'

/** The challenge of an authorization request (RFC 7636 §4.3). */
export function readChallenge(parameters: Parameters, client: Client): string | undefined {
  const challenge = parameters.get('code_challenge')
  const method = parameters.get('code_challenge_method')
  if (challenge === undefined) {
    if (client.requirePkce) {
      throw new Refusal('invalid_request', 'This client must send a PKCE code challenge.', {
        fix: 'Send code_challenge and code_challenge_method=S256.',
      })
    }
    if (method === undefined) return undefined
    throw new Refusal('invalid_request', "'code_challenge_method' came without 'code_challenge'.")
  }
  // A missing method means "plain", which RFC 9700 §2.1.1 advises against.
  if (method !== CHALLENGE_METHOD) {
    throw notAmong('invalid_request', 'code_challenge_method', method ?? 'plain', [
      CHALLENGE_METHOD,
    ])
  }
  if (!/^[\w-]{43}$/.test(challenge)) {
    const description = "The 'code_challenge' must be a SHA-256 hash in base64url, without padding."
    throw new Refusal('invalid_request', description)
  }
  return challenge
}

/** RFC 7636 §4.6. RFC 9700 §4.8.2: a challenge and a verifier come together or not at all. */
export function checkVerifier(profile: Profile, challenge?: string, verifier?: string): void {
  const { code } = profile.errors.halfPkce
  if (challenge === undefined) {
    if (verifier === undefined) return
    const description =
      "A 'code_verifier' was sent, but the authorization request had no challenge."
    throw new Refusal(code, description, { fix: 'Send code_challenge when the sign-in starts.' })
  }
  if (verifier === undefined) {
    throw new Refusal(code, "The authorization request used PKCE, so send 'code_verifier'.")
  }
  if (!/^[\w.~-]{43,128}$/.test(verifier)) {
    throw new Refusal('invalid_grant', 'PKCE verification failed.', {
      cause: 'The code_verifier is not 43 to 128 letters, digits or any of "-._~" (RFC 7636 §4.1).',
    })
  }
  if (!secretsMatch(sha256(verifier).toString('base64url'), challenge)) {
    throw new Refusal('invalid_grant', 'PKCE verification failed.', {
      cause: "The code_verifier's hash is not the code_challenge of the authorization request.",
      fix: 'Keep one verifier per sign-in attempt, and send the one that belongs to this code.',
    })
  }
}
