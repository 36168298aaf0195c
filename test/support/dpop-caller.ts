import { createHash, randomUUID } from 'node:crypto'
import { CompactSign, calculateJwkThumbprint, exportJWK, generateKeyPair } from 'jose'
import * as openid from 'openid-client'

export const PUBLIC_URL = 'https://api.example.com'
export const NONCE_SECRET = 'a-secret-for-nonces-0123456789abcdef'

/** A caller's key, which signs proofs of any shape. */
export async function dpopKey(alg = 'ES256') {
  const keys = await generateKeyPair(alg, { extractable: true })
  const jwk = await exportJWK(keys.publicKey)

  /** A sound proof for `GET /things`, but for the changes. */
  function prove(token, claims = {}, header = {}, key = keys.privateKey) {
    const payload = {
      jti: randomUUID(),
      htm: 'GET',
      htu: `${PUBLIC_URL}/things`,
      iat: Math.floor(Date.now() / 1000),
      ath: createHash('sha256').update(token).digest('base64url'),
      ...claims,
    }
    return new CompactSign(Buffer.from(JSON.stringify(payload)))
      .setProtectedHeader({ alg, typ: 'dpop+jwt', jwk, ...header })
      .sign(key, { crit: { custom: true } })
  }
  return { keys, jwk, jkt: await calculateJwkThumbprint(jwk), prove }
}

/** Calls a test server with proofs by `key`, which are sound but for the changes. */
export function provingCaller(grantor, key, serverId = 'default') {
  const server = grantor.at(serverId)

  function prove(endpoint, claims = {}, header = {}, signer = undefined) {
    const usual = {
      htm: 'POST',
      htu: `${server.base}/${endpoint}`,
      iat: Math.floor(grantor.now() / 1000),
      ath: undefined,
      nonce: grantor.server.services.dpop.nonce(),
    }
    return key.prove('', { ...usual, ...claims }, header, signer)
  }

  async function post(endpoint, client, fields, ...changes) {
    return server.post(endpoint, client, fields, { dpop: await prove(endpoint, ...changes) })
  }
  return { prove, post }
}

/** openid-client with a client credentials token that is bound to `keys`. */
export async function dpopCaller(issuer, client, keys, parameters) {
  const authentication = openid.ClientSecretBasic(client.secret)
  const config = await openid.discovery(new URL(issuer), client.id, undefined, authentication, {
    execute: [openid.allowInsecureRequests],
  })
  const options = { DPoP: openid.getDPoPHandle(config, keys) }
  const { access_token: token } = await openid.clientCredentialsGrant(config, parameters, options)

  /** `send` stands for a proxy at `PUBLIC_URL`: it gets the path and query, and the request. */
  function call(send, path, method = 'GET') {
    config[openid.customFetch] = (url, init) => send(url.slice(PUBLIC_URL.length), init)
    const url = new URL(PUBLIC_URL + path)
    return openid.fetchProtectedResource(config, token, url, method, null, undefined, options)
  }
  return { token, call }
}
