import type { KeyRing } from '../keys/key-ring.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { isJsonObject, type JsonObject } from '../store/json.ts'
import { quote } from '../text/quote.ts'
import { SECOND } from '../time/clock.ts'
import { type JwtKind, readJti } from './jti.ts'

/** A JWT that this server signed. Whether it has expired or been revoked is not yet known. */
export interface OwnJwt {
  kind: JwtKind
  jti: string
  claims: JsonObject
  clientId: string
  scopes: string[]
  expiresAt: number
  /** Its grant; or, without a user, the epoch that its client had. */
  lineage: { grantId: string } | { clientEpoch: string }
}

export type JwtReading = { jwt: OwnJwt } | { jwt?: undefined; problem: string }

export async function readOwnJwt(
  keys: KeyRing,
  server: AuthorizationServer,
  token: string,
): Promise<JwtReading> {
  const parts = token.split('.')
  const [header, claims] = parts.length === 3 ? parts.slice(0, 2).map(decodePart) : []
  if (!header || !claims) return { problem: 'It is not a well-formed JWT.' }
  if (claims.iss !== server.issuer) {
    const issuer = typeof claims.iss === 'string' ? quote(claims.iss) : 'missing'
    return { problem: `Its issuer is ${issuer}, and this server is ${server.issuer}.` }
  }

  const key = await keys.findVerificationKey(server, header.kid)
  if (!key) {
    return { problem: 'No key of this server signed it. In-memory keys are new at each start.' }
  }
  // RFC 8725 §3.1: the stored key fixes the algorithm. RFC 7515 §4.1.11: no extension is understood.
  const isOwnHeader = header.alg === key.jwk.alg && header.crit === undefined
  if (!isOwnHeader || !keys.signatures.isBy(key.publicKey, token)) {
    return { problem: 'Its signature does not verify.' }
  }
  return interpret(claims, header.typ === 'at+jwt')
}

function decodePart(part: string): JsonObject | undefined {
  try {
    const value = JSON.parse(Buffer.from(part, 'base64url').toString())
    return isJsonObject(value) ? value : undefined
  } catch {
    return undefined
  }
}

// RFC 8725 §3.11: Okta's shapes have no `typ`, so the jti tells an ID token from an access token.
function interpret(claims: JsonObject, isStandard: boolean): JwtReading {
  const jti = String(claims.jti)
  const parts = readJti(jti)
  if (!parts) return { problem: 'It is neither an access token nor an ID token.' }
  const { kind, grantId, clientEpoch } = parts

  const lineage = 'auth_time' in claims ? { grantId } : { clientEpoch }
  const common = { kind, jti, claims, lineage, expiresAt: Number(claims.exp) * SECOND }
  if (kind === 'id') return { jwt: { clientId: String(claims.aud), scopes: [], ...common } }

  const clientId = String(isStandard ? claims.client_id : claims.cid)
  const granted = isStandard ? String(claims.scope).split(' ') : claims.scp
  const scopes = (Array.isArray(granted) ? granted : [granted]).map(String)
  return { jwt: { clientId, scopes, ...common } }
}

/** The thumbprint of the DPoP key that the token is bound to, if it is. */
export function boundKeyOf({ claims: { cnf } }: OwnJwt): string | undefined {
  return isJsonObject(cnf) ? String(cnf.jkt) : undefined
}

export function looksLikeJwt(token: string): boolean {
  return token.includes('.')
}
