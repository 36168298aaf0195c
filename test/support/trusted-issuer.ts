import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { CompactSign, exportJWK, generateKeyPair } from 'jose'
import { afterAll } from 'vitest'

export const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer'

/** Another party's key. `sign` makes a sound assertion for `default`, but for the changes. */
export async function issuerKey(kid = 'first') {
  const { publicKey, privateKey } = await generateKeyPair('ES256')
  const jwk = { ...(await exportJWK(publicKey)), kid }

  function sign(grantor, claims, header = {}, key = privateKey) {
    const iat = Math.floor(grantor.now() / 1000)
    const usual = { aud: grantor.at().issuer, jti: randomUUID(), iat, exp: iat + 300 }
    return new CompactSign(Buffer.from(JSON.stringify({ ...usual, ...claims })))
      .setProtectedHeader({ alg: 'ES256', typ: 'JWT', kid, ...header })
      .sign(key, { crit: { custom: true } })
  }
  return { jwk, jwks: { keys: [jwk] }, sign }
}

/** An issuer on loopback, for the tests of a file. It serves the JSON that `documents` has for a path. */
export async function useIssuerSite(keys) {
  const site = { url: '', calls: [], documents: new Map() }
  const server = createServer((request, response) => {
    site.calls.push(request.url)
    const document = site.documents.get(request.url)
    response.writeHead(document ? 200 : 503, { 'content-type': 'application/json' })
    response.end(JSON.stringify(document))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  site.url = `http://127.0.0.1:${server.address().port}`
  site.documents.set('/keys', { keys })
  site.documents.set('/.well-known/openid-configuration', {
    issuer: site.url,
    jwks_uri: `${site.url}/keys`,
  })
  afterAll(async () => {
    server.closeAllConnections()
    await once(server.close(), 'close')
  })
  return site
}

export async function tradeJwt(at, client, assertion, fields = { scope: 'weather:read' }) {
  return at.post('token', client, { grant_type: JWT_BEARER, assertion: await assertion, ...fields })
}
