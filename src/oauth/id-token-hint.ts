import { Refusal } from '../http/refusal.ts'
import type { KeyRing } from '../keys/key-ring.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { readOwnJwt } from '../tokens/jwt-reader.ts'

export interface IdTokenHint {
  userId: string
  clientId: string
  sid: string | undefined
  dsHash: unknown
}

/** Whom an ID token of this server was issued to and for. As a hint it may have expired. */
export async function readIdTokenHint(
  keys: KeyRing,
  server: AuthorizationServer,
  hint: string,
  errorCode: 'invalid_request' | 'invalid_token',
): Promise<IdTokenHint> {
  const reading = await readOwnJwt(keys, server, hint)
  const { jwt } = reading
  if (jwt?.kind === 'id') {
    const { sub, sid, ds_hash: dsHash } = jwt.claims
    return { userId: String(sub), clientId: jwt.clientId, sid: sid?.toString(), dsHash }
  }
  const isEncrypted = hint.split('.').length === 5
  throw new Refusal(errorCode, "The 'id_token_hint' is not an ID token of this server.", {
    cause: `The id_token_hint is not good. ${jwt ? 'It is an access token.' : reading.problem}`,
    // OIDC Core §3.1.2.1
    fix: isEncrypted ? 'Decrypt the ID token, and send the signed one that it holds.' : undefined,
  })
}
