import { beforeAll, describe, expect, test } from 'vitest'
import { tokenOf } from '../../../src/resource/index.ts'
import { ADA, SERVICE } from '../../support/example.ts'
import { FRAMEWORKS, PATH } from '../../support/frameworks.ts'
import { useGrantor } from '../../support/grantor.ts'
import { apiOf, serviceToken, startVerifier, tampered } from '../../support/verifier.ts'

const REALM = 'Bearer realm="api://default"'
const grantor = useGrantor()
let token

beforeAll(async () => {
  token = (await grantor.at().tokens({ scope: 'openid groups' })).access_token
})

async function startApi(framework, options = {}, verifierOptions = {}) {
  const { verifier, proxy } = await startVerifier(apiOf(grantor, verifierOptions))
  let handled = 0
  const send = await FRAMEWORKS[framework](verifier, options, (request) => {
    handled += 1
    return tokenOf(request).subject
  })

  async function call(authorization, { query = '', method = 'GET' } = {}) {
    const before = handled
    const response = await send(PATH + query, {
      method,
      headers: authorization && { authorization },
    })
    const { status, headers } = response
    const text = await response.text()
    expect(handled - before).toBe(status === 200 ? 1 : 0)
    return { status, headers, text, challenge: headers.get('www-authenticate') }
  }
  return { call, proxy }
}

describe.each(Object.keys(FRAMEWORKS))('%s', (framework) => {
  test('a good token reaches the handler, however the scheme is spelt', async () => {
    const { call } = await startApi(framework, {
      scopes: 'groups',
      groups: 'Admin',
      userOnly: true,
    })

    expect(await call(`Bearer ${token}`)).toMatchObject({ status: 200, text: ADA.login })
    expect(await call(`bEARER   ${token}`)).toMatchObject({ status: 200, challenge: null })
  })

  test('a request with no bearer token gets a challenge and no error', async () => {
    const { call } = await startApi(framework)

    for (const header of [undefined, 'Basic YTpi', token]) {
      expect(await call(header)).toMatchObject({ status: 401, challenge: REALM, text: '' })
    }
  })

  test('a broken Authorization header gets 400', async () => {
    const { call } = await startApi(framework)

    for (const header of ['Bearer', `Bearer ${token}, Bearer ${token}`]) {
      const { status, challenge } = await call(header)
      expect(status).toBe(400)
      expect(challenge).toContain('error="invalid_request"')
    }
  })

  test('a bad token gets 401 and the cause', async () => {
    const { call } = await startApi(framework)
    const cause = "The token's signature does not verify."

    const answer = await call(`Bearer ${tampered(token, { claims: { sub: 'root' } })}`)

    expect(answer.status).toBe(401)
    expect(answer.challenge).toBe(`${REALM}, error="invalid_token", error_description="${cause}"`)
    expect(answer.headers.get('content-type')).toBe('application/json; charset=utf-8')
    expect(answer.headers.get('cache-control')).toBe('no-store')
    expect(JSON.parse(answer.text)).toEqual({ error: 'invalid_token', error_description: cause })
  })

  test("a token's text cannot break out of the challenge", async () => {
    const { call } = await startApi(framework)
    const iss = `\\", error="x"\r\nset-cookie: é\u{1F600}${'x'.repeat(5000)}`

    const { challenge } = await call(`Bearer ${tampered(token, { claims: { iss } })}`)

    expect(challenge).toMatch(/error="invalid_token", error_description="[^"\\]{1,400}"$/)
  })

  test('a missing scope gets 403 and the scopes that are needed', async () => {
    const { call } = await startApi(framework, { scopes: ['groups', 'photos:read'] })

    const { status, challenge } = await call(`Bearer ${token}`)

    expect(status).toBe(403)
    expect(challenge).toMatch(/error="insufficient_scope", .*, scope="groups photos:read"$/)
  })

  test("a client's own token gets 403 at a route for users", async () => {
    const { call } = await startApi(framework, { userOnly: true })

    const { status, challenge } = await call(`Bearer ${await serviceToken(grantor)}`)

    expect(status).toBe(403)
    expect(challenge).toMatch(/error="insufficient_scope", error_description="[^"]+"$/)
  })

  test('the query is read only when allowed, and then the answer is private', async () => {
    const strict = await startApi(framework)
    const { call } = await startApi(framework, { allowQueryToken: true })
    const query = `?a=?&access_token=${token}`
    const caching = async (...request) => {
      const { status, headers } = await call(...request)
      return [status, headers.get('cache-control')]
    }

    expect(await strict.call(undefined, { query })).toMatchObject({ status: 401, challenge: REALM })
    expect(await caching(undefined, { query })).toEqual([200, 'private'])
    expect(await caching(`Bearer ${token}`)).toEqual([200, null])
    expect((await call(`Bearer ${token}`, { query })).status).toBe(400)
    expect((await call(undefined, { query: `${query}&access_token=b` })).status).toBe(400)
  })

  test('an outage gets 503, with no challenge and no internal address', async () => {
    const { call, proxy } = await startApi(framework)
    proxy.isDown = true

    const { status, challenge, headers, text } = await call(`Bearer ${token}`)

    expect([status, challenge, headers.get('retry-after')]).toEqual([503, null, '1'])
    expect(JSON.parse(text).error).toBe('temporarily_unavailable')
    expect(text).not.toContain('127.0.0.1')
  })

  test('in hybrid, a revoked token still reads but no longer writes', async () => {
    const { call } = await startApi(framework, {}, { mode: 'hybrid' })
    const revoked = await serviceToken(grantor)
    await grantor.at().post('revoke', SERVICE, { token: revoked })

    expect((await call(`Bearer ${revoked}`)).status).toBe(200)
    expect((await call(`Bearer ${revoked}`, { method: 'POST' })).status).toBe(401)
    expect((await call(`Bearer ${token}`, { method: 'POST' })).status).toBe(200)
  })

  test("the caller's rule sees the method and the whole path", async () => {
    const seen = []
    const introspectWhen = (request) => seen.push(request) > 0
    const { call } = await startApi(framework, {}, { mode: 'hybrid', introspectWhen })

    await call(`Bearer ${token}`, { method: 'PUT', query: '?a=b' })

    expect(seen).toEqual([{ method: 'PUT', path: PATH }])
  })
})

test.each(['express', 'fastify'])(
  "%s gets an error that the caller's rule throws",
  async (name) => {
    const introspectWhen = () => {
      throw new Error('A fault in the rule')
    }
    const { call } = await startApi(name, {}, { mode: 'hybrid', introspectWhen })

    expect((await call(`Bearer ${token}`)).status).toBe(500)
  },
)

test('a Fetch-style handler keeps its further arguments and its unread body', async () => {
  const { verifier } = await startVerifier(apiOf(grantor))
  const handler = verifier.fetch({}, async (request, { id }) =>
    Response.json([id, await request.text()]),
  )
  const init = { method: 'POST', body: 'hello', headers: { authorization: `Bearer ${token}` } }

  const response = await handler(new Request('https://api.example.com', init), { id: 7 })

  expect(await response.json()).toEqual([7, 'hello'])
})
