// The least that a Node server can do: it signs or verifies, and checks no client, policy or revocation.

import { createPrivateKey, createPublicKey, randomUUID, sign, verify } from 'node:crypto'
import { promisify } from 'node:util'
import Fastify from 'fastify'
import { API_SCOPE, AUDIENCE, SERVICE, TOKEN_SECONDS } from '../cast.js'

const { port, issuer, algorithm, key } = JSON.parse(process.env.SETTINGS)
const privateKey = createPrivateKey({ key, format: 'jwk' })
const publicKey = createPublicKey(privateKey)

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')
const header = encode({ kid: 'only', alg: algorithm })

// An RSA signature is worth the trip to another thread. An elliptic one, or a check, is not.
const signBytes = algorithm === 'RS256' ? promisify(sign) : sign
const signingKey = { key: privateKey, dsaEncoding: 'ieee-p1363' }
const checkingKey = { key: publicKey, dsaEncoding: 'ieee-p1363' }

const app = Fastify()
app.addContentTypeParser(
  'application/x-www-form-urlencoded',
  { parseAs: 'string' },
  (_request, body, done) => done(null, new URLSearchParams(body)),
)

app.get('/jwks', () => ({ keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'only' }] }))

app.post('/token', async () => {
  const iat = Math.floor(Date.now() / 1000)
  const signed = `${header}.${encode({
    jti: randomUUID(),
    iss: issuer,
    aud: AUDIENCE,
    iat,
    exp: iat + TOKEN_SECONDS,
    sub: SERVICE.id,
    client_id: SERVICE.id,
    scope: API_SCOPE,
  })}`
  const signature = await signBytes('sha256', Buffer.from(signed), signingKey)
  const token = `${signed}.${signature.toString('base64url')}`
  return { token_type: 'Bearer', expires_in: TOKEN_SECONDS, access_token: token, scope: API_SCOPE }
})

app.post('/token/introspection', ({ body }) => {
  const [head, claims, signature] = body.get('token').split('.')
  const signed = Buffer.from(`${head}.${claims}`)
  const active = verify('sha256', signed, checkingKey, Buffer.from(signature, 'base64url'))
  return active ? { active, ...JSON.parse(Buffer.from(claims, 'base64url')) } : { active }
})

await app.listen({ port, host: '127.0.0.1' })
