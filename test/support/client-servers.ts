import { once } from 'node:events'
import { createServer } from 'node:http'
import { syncBuiltinESMExports } from 'node:module'
import { text } from 'node:stream/consumers'
import timers from 'node:timers/promises'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { onTestFinished, vi } from 'vitest'

/** A server on loopback for one test. Resolves with its URL. */
export async function serve(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => {
    server.close()
    server.closeAllConnections()
  })
  return `http://127.0.0.1:${server.address().port}`
}

/** The same server, under an address that does not count as loopback. */
export const beyondLoopback = (url) => url.replace('127.0.0.1', '0.0.0.0')

/** Records each call, and answers with the `Response` of `answer`, which a test may replace. */
export async function startMock(answer = (_call) => Response.json({})) {
  const mock = { answer, calls: [] }
  mock.callsTo = (path) => mock.calls.filter((call) => call.path === path)
  mock.url = await serve(async (request, response) => {
    const { pathname: path, searchParams: query } = new URL(request.url, mock.url)
    const body = await text(request)
    const { method, headers } = request
    const token = headers.authorization?.replace('Bearer ', '')
    const call = { method, path, query, headers, token, body, form: new URLSearchParams(body) }
    mock.calls.push(call)
    const reply = await mock.answer(call)
    if (reply.type === 'error') return response.destroy()
    response.writeHead(reply.status, Object.fromEntries(reply.headers))
    response.end(await reply.text())
  })
  return mock
}

export const status = (code, headers = {}) => new Response(null, { status: code, headers })

/** In place of each wait of the device flow, `pass` gets its seconds, to move a clock by. */
export function skipWaits(pass) {
  const { setTimeout: wait } = timers
  const spy = vi.spyOn(timers, 'setTimeout').mockImplementation(async (delay, value, options) => {
    if (delay < 1000) return wait(delay, value, options)
    await pass(delay / 1000)
    return wait(0, value, options)
  })
  syncBuiltinESMExports()
  onTestFinished(() => {
    spy.mockRestore()
    syncBuiltinESMExports()
  })
}

export async function signingKey(kid) {
  const { privateKey, publicKey } = await generateKeyPair('ES256')
  return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } }
}

/**
 * An OpenID provider that approves everything, for answers that no real one gives on demand.
 * Tests change its `metadata`, the `claims` and `tokens` that it issues, or whole `routes`.
 */
export async function startMockProvider() {
  const mock = await startMock((call) => mock.routes[call.path]?.(call) ?? status(404))
  const { url } = mock
  let nonce
  let issued = 0
  Object.assign(mock, { time: Date.now(), claims: {}, tokens: {}, key: await signingKey('first') })
  mock.options = { issuer: url, clientId: 'app', clientSecret: 'app-secret', now: () => mock.time }
  mock.metadata = {
    issuer: url,
    authorization_endpoint: `${url}/authorize`,
    token_endpoint: `${url}/token`,
    userinfo_endpoint: `${url}/userinfo`,
    revocation_endpoint: `${url}/revoke`,
    end_session_endpoint: `${url}/end`,
    device_authorization_endpoint: `${url}/device`,
    jwks_uri: `${url}/keys`,
    id_token_signing_alg_values_supported: ['ES256'],
    authorization_response_iss_parameter_supported: true,
  }
  mock.issue = async () => {
    const iat = Math.floor(mock.time / 1000)
    const claims = { iss: url, aud: 'app', sub: 'ada', iat, exp: iat + 600, nonce, ...mock.claims }
    const number = ++issued
    return Response.json({
      token_type: 'Bearer',
      access_token: `access-${number}`,
      refresh_token: `refresh-${number}`,
      expires_in: 600,
      id_token: await new SignJWT(claims)
        .setProtectedHeader({ alg: 'ES256', kid: mock.key.kid })
        .sign(mock.key.privateKey),
      ...mock.tokens,
    })
  }
  mock.routes = {
    '/.well-known/openid-configuration': () => Response.json(mock.metadata),
    '/authorize': ({ query }) => {
      nonce = query.get('nonce') ?? undefined
      const reply = new URLSearchParams({ code: 'the-code', state: query.get('state'), iss: url })
      return Response.redirect(`${query.get('redirect_uri')}?${reply}`)
    },
    '/token': mock.issue,
    '/keys': () => Response.json({ keys: [mock.key.jwk] }),
    '/userinfo': () => Response.json({ sub: 'ada', name: 'Ada' }),
    '/revoke': () => status(200),
    '/end': ({ query }) => Response.redirect(query.get('post_logout_redirect_uri')),
  }
  return mock
}
