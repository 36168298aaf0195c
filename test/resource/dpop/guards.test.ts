import express from 'express'
import { beforeAll, describe, expect, test } from 'vitest'
import { tokenOf } from '../../../src/resource/index.ts'
import { dpopKey, NONCE_SECRET, PUBLIC_URL } from '../../support/dpop-caller.ts'
import { FRAMEWORKS, PATH } from '../../support/frameworks.ts'
import { AUDIENCE, useOtherProvider } from '../../support/oidc-provider-api.ts'
import { serveForTest } from '../../support/provider-proxy.ts'
import { rawRequest } from '../../support/raw-request.ts'
import { startVerifier } from '../../support/verifier.ts'

const REALM = `realm="${AUDIENCE}"`
const ALGS = 'algs="ES256 ES384 ES512 PS256 PS384 PS512 RS256 RS384 RS512 Ed25519 EdDSA"'
const provider = useOtherProvider()
const key = await dpopKey()
let caller
let unbound

beforeAll(async () => {
  caller = await provider.dpopCaller('jwt', key.keys)
  unbound = await provider.clientToken('jwt')
})

async function verifierWith(dpop, options = {}) {
  const api = { issuer: provider.issuer, audience: AUDIENCE, ...options }
  return (await startVerifier({ ...api, dpop: dpop && { publicUrl: PUBLIC_URL, ...dpop } }))
    .verifier
}

async function proven(claims = {}) {
  const dpop = await key.prove(caller.token, { htu: PUBLIC_URL + PATH, ...claims })
  return { authorization: `DPoP ${caller.token}`, dpop }
}

describe.each(Object.keys(FRAMEWORKS))('%s', (framework) => {
  async function startApi(dpop, route = {}, options = {}) {
    const verifier = await verifierWith(dpop, options)
    const send = await FRAMEWORKS[framework](verifier, route, (request) => tokenOf(request).subject)
    /** The status, and the challenges without their descriptions. */
    async function answer(headers = {}, query = '') {
      const response = await send(PATH + query, { headers })
      const challenges = response.headers.get('www-authenticate')
      return [response.status, challenges?.replace(/, error_description="[^"]+"/, '')]
    }
    return { send, answer }
  }

  test('openid-client passes through a proxy, and a copy of its request does not', async () => {
    const { send } = await startApi({})
    let copy
    const listening = (...request) => {
      copy = request
      return send(...request)
    }

    const response = await caller.call(listening, `${PATH}?a=b`, 'POST')

    expect([response.status, await response.text()]).toEqual([200, 'app'])
    expect(await (await send(...copy)).json()).toEqual({
      error: 'invalid_dpop_proof',
      error_description: expect.stringContaining('used before'),
    })
  })

  test('openid-client is refused once for a nonce, and is given each next one in time', async () => {
    let now = Date.now()
    const { send } = await startApi({ nonceSecret: NONCE_SECRET }, {}, { now: () => now })
    const newCaller = await provider.dpopCaller('jwt', key.keys)
    const seen = []
    const listening = async (...request) => {
      const response = await send(...request)
      const { status, headers } = response
      seen.push([status, headers.has('dpop-nonce'), headers.get('cache-control')])
      return response
    }

    for (const minutes of [0, 2, 2, 0]) {
      now += minutes * 60_000
      await newCaller.call(listening, PATH)
    }

    expect(seen).toEqual([
      [401, true, 'no-store'],
      [200, false, null],
      [200, true, 'no-store'],
      [200, true, 'no-store'],
      [200, false, null],
    ])
  })

  test('both schemes are offered, and the error is in the one that was used', async () => {
    const { answer } = await startApi({}, { allowQueryToken: true })
    const inBearer = (error) => `Bearer ${REALM}, error="${error}", DPoP ${REALM}, ${ALGS}`
    const inDpop = (error) => `DPoP ${REALM}, error="${error}", ${ALGS}, Bearer ${REALM}`
    const { authorization, dpop } = await proven()
    const query = `?access_token=${caller.token}`

    expect(await answer()).toEqual([401, `Bearer ${REALM}, DPoP ${REALM}, ${ALGS}`])
    expect(await answer({ authorization: `Bearer ${caller.token}`, dpop })).toEqual([
      401,
      inBearer('invalid_token'),
    ])
    expect(await answer({ dpop }, query)).toEqual([401, inBearer('invalid_token')])
    expect(await answer({ authorization: `DPoP ${unbound}`, dpop })).toEqual([
      401,
      inDpop('invalid_token'),
    ])
    expect(await answer({ authorization })).toEqual([401, inDpop('invalid_dpop_proof')])
    expect(await answer({ authorization: 'DPoP', dpop })).toEqual([400, inDpop('invalid_request')])
    expect(await answer({ authorization, dpop }, query)).toEqual([400, inDpop('invalid_request')])
    expect(await answer({ authorization: `Bearer ${unbound}`, dpop })).toEqual([200, undefined])
    expect(await answer({ authorization: `dpop ${caller.token}`, dpop })).toEqual([200, undefined])
  })

  test('where DPoP is required, it alone is offered', async () => {
    const { answer } = await startApi({ required: true }, { scopes: 'admin' })

    expect(await answer()).toEqual([401, `DPoP ${REALM}, ${ALGS}`])
    expect(await answer({ authorization: `Bearer ${unbound}` })).toEqual([
      401,
      `DPoP ${REALM}, error="invalid_token", ${ALGS}`,
    ])
    expect(await answer(await proven())).toEqual([
      403,
      `DPoP ${REALM}, error="insufficient_scope", scope="admin", ${ALGS}`,
    ])
  })

  test('where DPoP is off, it is not offered, and the error names the option', async () => {
    const { send, answer } = await startApi(undefined)
    const headers = await proven()

    expect(await answer(headers)).toEqual([401, `Bearer ${REALM}, error="invalid_token"`])
    expect(await (await send(PATH, { headers })).text()).toContain('no dpop option')
  })

  test('a full store gives 503, and bearer tokens still pass', async () => {
    const { answer } = await startApi({ maxProofs: 1 })

    expect(await answer(await proven())).toEqual([200, undefined])
    expect(await answer(await proven())).toEqual([503, undefined])
    expect(await answer({ authorization: `Bearer ${unbound}` })).toEqual([200, undefined])
  })
})

describe('an app with two guards on one route', () => {
  async function startApp() {
    const verifier = await verifierWith({})
    const app = express().use(verifier.express())
    app.get(PATH, verifier.express({ scopes: 'read' }), (_, response) => response.end())
    const url = await serveForTest(app)
    return async (headers) => (await rawRequest(url + PATH, { headers })).status
  }

  test('takes a proof once for both', async () => {
    const statusOf = await startApp()
    const headers = await proven()

    expect([await statusOf(headers), await statusOf(headers)]).toEqual([200, 401])
  })

  test('refuses two DPoP headers', async () => {
    const statusOf = await startApp()
    const [first, second] = [await proven(), await proven()]

    expect(await statusOf({ ...first, dpop: [first.dpop, second.dpop] })).toBe(401)
    expect(await statusOf(first)).toBe(200)
  })

  test('lets no header say what its URL is', async () => {
    const statusOf = await startApp()
    const claimed = { host: 'other.test', 'x-forwarded-host': 'other.test' }
    const forOther = await proven({ htu: `http://other.test${PATH}` })

    expect(await statusOf({ ...forOther, ...claimed })).toBe(401)
    expect(await statusOf({ ...(await proven()), ...claimed })).toBe(200)
  })
})
