import { generateKeyPairSync, randomUUID } from 'node:crypto'
import { CompactSign } from 'jose'

export const ASSERTION_TYPE = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer'

const CURVES = { ES256: 'P-256', ES384: 'P-384', ES512: 'P-521' }

/** A client's key. Its `jwk` is the public half, for the config. */
export function clientKey(kid, alg = 'ES256') {
  const { privateKey, publicKey } = CURVES[alg]
    ? generateKeyPairSync('ec', { namedCurve: CURVES[alg] })
    : generateKeyPairSync('rsa', { modulusLength: 2048 })
  return { kid, alg, privateKey, jwk: { ...publicKey.export({ format: 'jwk' }), kid } }
}

export const secretKey = (secret, alg = 'HS256') => ({ alg, privateKey: Buffer.from(secret) })

/** The form fields of a sound assertion for the server `default`, but for the changes. */
export async function assertionBy(grantor, { id }, key, claims = {}, header = {}) {
  const iat = Math.floor(grantor.now() / 1000)
  const usual = {
    iss: id,
    sub: id,
    aud: grantor.at().issuer,
    jti: randomUUID(),
    iat,
    exp: iat + 60,
  }
  const signed = await new CompactSign(Buffer.from(JSON.stringify({ ...usual, ...claims })))
    .setProtectedHeader({ alg: key.alg, kid: key.kid, ...header })
    .sign(key.privateKey, { crit: { custom: true } })
  return { client_assertion_type: ASSERTION_TYPE, client_assertion: signed }
}

/** Asks for a client credentials token with these credentials. */
export function askWith(issuer, credentials) {
  const fields = { grant_type: 'client_credentials', scope: 'weather:read', ...credentials }
  return issuer.post('token', undefined, fields)
}
