import { createPublicKey } from 'node:crypto'
import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from 'jose'
import { z } from 'zod'
import type { JsonObject } from '../../store/json.ts'
import { checked } from '../definitions/check.ts'
import { publicJwk } from '../definitions/keys.ts'
import { ProvisioningError } from '../provisioning.ts'

/** RSA, which every library can sign with. Only the public half is for keeping. */
export async function makeClientKey(): Promise<{ publicJwk: JsonObject; privateJwk: JWK }> {
  const { publicKey, privateKey } = await generateKeyPair('RS256', { extractable: true })
  const kid = await calculateJwkThumbprint(publicKey)
  return {
    publicJwk: checkedKey({ ...(await exportJWK(publicKey)), kid }),
    privateJwk: { ...(await exportJWK(privateKey)), kid },
  }
}

/** From a JWK or from PEM. A key without a `kid` gets its thumbprint (RFC 7638). */
export async function readPastedKey(text: string): Promise<JsonObject> {
  if (text.includes('PRIVATE KEY')) {
    throw new ProvisioningError('This key is a secret. Give the public key.', 'jwks')
  }
  const jwk = checkedKey(parseKey(text))
  return { ...jwk, kid: jwk.kid ?? (await calculateJwkThumbprint(jwk)) }
}

function checkedKey(jwks: unknown): JsonObject {
  return checked(z.object({ jwks: publicJwk }), { jwks }).jwks
}

function parseKey(text: string): unknown {
  try {
    return text.startsWith('{') ? JSON.parse(text) : createPublicKey(text).export({ format: 'jwk' })
  } catch {
    throw new ProvisioningError('Must be a JSON Web Key, or a public key in PEM.', 'jwks')
  }
}
