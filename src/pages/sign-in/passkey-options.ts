import type { Factor } from '../../directory/factors.ts'
import type { User } from '../../directory/users.ts'
import { PASSKEY_ALGORITHMS, userHandleOf } from '../../signin/authenticators/passkey.ts'
import { type Ceremony, newChallenge } from '../../signin/authenticators/passkey-ceremony.ts'
import type { JsonObject } from '../../store/json.ts'
import type { PageServices } from '../services.ts'

// What a page passes to navigator.credentials, with bytes as base64url.

/** Without `allowed`, any passkey of this site may answer, and it must check its user. */
export function requestOptions(
  ceremony: Ceremony,
  services: PageServices,
  allowed: Factor[] | undefined,
): JsonObject {
  return {
    challenge: newChallenge(ceremony, services),
    rpId: new URL(services.url).hostname,
    allowCredentials: descriptors(allowed ?? []),
    userVerification: allowed ? 'preferred' : 'required',
  }
}

export function creationOptions(
  ceremony: Ceremony,
  services: PageServices,
  { user, own, organizationName }: { user: User; own: Factor[]; organizationName: string },
): JsonObject {
  return {
    challenge: newChallenge(ceremony, services),
    rp: { id: new URL(services.url).hostname, name: organizationName },
    user: { id: userHandleOf(user), name: user.login, displayName: user.name },
    pubKeyCredParams: PASSKEY_ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    excludeCredentials: descriptors(own),
    authenticatorSelection: { residentKey: 'preferred', userVerification: 'preferred' },
    attestation: 'none',
  }
}

function descriptors(factors: Factor[]) {
  return factors.map(({ lookupKey }) => ({ type: 'public-key', id: lookupKey }))
}
