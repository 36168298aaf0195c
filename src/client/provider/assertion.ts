import { randomUUID } from 'node:crypto'
import { SignJWT } from 'jose'
import type { LoadedKey } from './private-key.ts'

const ASSERTION_SECONDS = 60

interface Occasion {
  clientId: string
  audience: string
  now: () => number
}

/** The form fields by which a client authenticates once (RFC 7523 §2.2 and §3). */
export async function assertionFields(signer: LoadedKey, { clientId, audience, now }: Occasion) {
  const iat = Math.floor(now() / 1000)
  const parties = { iss: clientId, sub: clientId, aud: audience }
  const claims = { ...parties, jti: randomUUID(), iat, exp: iat + ASSERTION_SECONDS }
  return {
    client_id: clientId,
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion: await new SignJWT(claims)
      .setProtectedHeader({ alg: signer.algorithms[0], kid: signer.kid })
      .sign(signer.key),
  }
}
