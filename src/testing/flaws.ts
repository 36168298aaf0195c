import { type SigningKey, signJwt } from '../keys/signing-key.ts'
import type { JsonObject } from '../store/json.ts'
import { HOUR, toSeconds } from '../time/clock.ts'

/** Far beyond the clock skew that any verifier forgives. */
const FAR = toSeconds(HOUR)

interface Parts {
  claims: JsonObject
  key: SigningKey
  /** Signs with the server's key, or a variant of it. */
  sign(claims: JsonObject, key?: SigningKey): Promise<string>
  token: string
  header: object
}

/** Each makes a token that is wrong in one way only, so that a test shows that very check. */
const FORGERIES = {
  expired: ({ claims, sign }: Parts) => {
    return sign(shiftTimes(claims, Number(claims.iat) - Number(claims.exp) - FAR))
  },
  'not-yet-valid': ({ claims, sign }: Parts) => {
    const later = shiftTimes(claims, FAR)
    return sign({ ...later, nbf: Number(later.iat) })
  },
  'wrong-issuer': ({ claims, sign }: Parts) => sign({ ...claims, iss: 'https://issuer.invalid' }),
  'wrong-audience': ({ claims, sign }: Parts) => sign({ ...claims, aud: 'api://somebody-else' }),
  'unknown-key': ({ claims, key, sign }: Parts) => sign(claims, { ...key, kid: 'unknown-key' }),
  'wrong-signature': async ({ token, sign }: Parts) => {
    const ofOtherClaims = await sign({})
    const [header, payload] = token.split('.')
    const [, , signature] = ofOtherClaims.split('.')
    return [header, payload, signature].join('.')
  },
  unsigned: async ({ token, header }: Parts) => {
    const declared = JSON.stringify({ ...header, alg: 'none' })
    return `${Buffer.from(declared).toString('base64url')}.${token.split('.')[1]}.`
  },
}

type Forgery = keyof typeof FORGERIES

export const FLAWS = [
  'expired',
  'not-yet-valid',
  'wrong-issuer',
  'wrong-audience',
  'unknown-key',
  'wrong-signature',
  'unsigned',
  'revoked',
] as const

export async function forge(forgery: Forgery, token: string, key: SigningKey): Promise<string> {
  // Loaded here, so that `grantor dev` starts without it.
  const { decodeJwt, decodeProtectedHeader } = await import('jose')
  const header = decodeProtectedHeader(token)
  const sign = (claims: JsonObject, signer = key) => signJwt(signer, claims, header.typ)
  return FORGERIES[forgery]({ claims: decodeJwt<JsonObject>(token), key, sign, token, header })
}

function shiftTimes(claims: JsonObject, seconds: number): JsonObject {
  const shifted = { ...claims }
  for (const name of ['iat', 'exp', 'auth_time']) {
    if (name in claims) shifted[name] = Number(claims[name]) + seconds
  }
  return shifted
}
