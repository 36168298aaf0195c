import { createSecretKey } from 'node:crypto'
import { compactDecrypt, type JWTPayload, SignJWT } from 'jose'
import {
  type LoadedKey,
  type PrivateKey,
  readDecryptionKey,
  readSigningKey,
} from '../client/provider/private-key.ts'
import { Refusal } from '../http/refusal.ts'
import { activeValues } from '../registry/client-credentials.ts'
import type { Client } from '../registry/clients.ts'
import { parseJsonObject } from '../store/json.ts'
import { isEncrypted } from './token-text.ts'

export function hasKeys({ jwks, jwksUri }: Client): boolean {
  return jwks !== undefined || jwksUri !== undefined
}

/** The pasted key, unless the client is one that signs with its secret. */
export function signingKeyOf(client: Client, pasted: string | undefined): LoadedKey {
  const usesSecret = client.authMethod === 'client_secret_jwt' || pasted === undefined
  try {
    const privateKey = usesSecret ? undefined : asKey(pasted)
    return readSigningKey({ privateKey }) ?? secretKeyOf(client)
  } catch (error) {
    if (!(error instanceof TypeError)) throw error
    throw new Refusal('invalid_request', 'The pasted key cannot sign.', {
      fix: 'Paste a private RSA key of 2048 to 8192 bits, or an EC key, as PEM or as a JWK.',
    })
  }
}

export function sign({ key, kid, algorithms }: LoadedKey, claims: JWTPayload, typ?: string) {
  return new SignJWT(claims).setProtectedHeader({ alg: algorithms[0], kid, typ }).sign(key)
}

/** The signed token inside an encrypted one, if the pasted key opens it. Otherwise the token. */
export async function opened(token: string, pasted: string | undefined): Promise<string> {
  if (pasted === undefined || !isEncrypted(token)) return token
  try {
    const { plaintext } = await compactDecrypt(token, readDecryptionKey(asKey(pasted)).key)
    return new TextDecoder().decode(plaintext)
  } catch {
    return token
  }
}

function secretKeyOf(client: Client): LoadedKey {
  const { id } = client
  const [secret] = activeValues(client.secrets)
  if (secret) return { key: createSecretKey(secret, 'utf8'), kid: undefined, algorithms: ['HS256'] }
  if (hasKeys(client)) {
    throw new Refusal('invalid_request', `This needs the private key of the client ${id}.`, {
      fix: 'Paste it into the form: the server has only the public key.',
    })
  }
  throw new Refusal('invalid_request', `The client ${id} has no secret or key to sign with.`, {
    fix: 'Send the request unsigned, or give the client `jwks`.',
  })
}

function asKey(pasted: string): PrivateKey {
  return parseJsonObject(pasted) ?? pasted.replaceAll(/^[ \t]+/gm, '')
}
