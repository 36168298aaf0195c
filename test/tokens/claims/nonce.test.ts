import { decodeJwt } from 'jose'
import { expect, onTestFinished, test } from 'vitest'
import { startTestServer } from '../../../src/testing/index.ts'
import { ADA, byId, example, SERVICE, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { Issuer } from '../../support/issuer.ts'
import { UserAgent } from '../../support/user-agent.ts'

const NONCE = 'n-"0S6" <WzA2Mj>'
const CLAIMS = [
  { name: 'nonce', token: 'access', value: 'access.nonce' },
  { name: 'echo', token: 'id', value: 'access.nonce' },
]
const config = example((config) => {
  Object.assign(byId(config.authorizationServers, 'default'), { signingAlgorithm: 'ES256' })
  byId(config.authorizationServers, 'default').claims = CLAIMS
})
const grantor = useGrantor(config)
const browser = new UserAgent()

const tokens = (options) => grantor.at().tokens({ browser, ...options })

test('`access.nonce` puts the nonce into the access token, and is null elsewhere', async () => {
  const issued = await tokens({ nonce: NONCE })

  expect(decodeJwt(issued.access_token).nonce).toBe(NONCE)
  expect(decodeJwt(issued.id_token)).not.toHaveProperty('echo')
  expect((await grantor.at().userinfo(issued.access_token)).body).not.toHaveProperty('echo')
})

test('a token straight from the authorization endpoint has it', async () => {
  const request = { client: SPA, browser, response_type: 'token', nonce: NONCE }
  const { callback } = await grantor.at().authorize(request)
  const accessToken = new URLSearchParams(callback.hash.slice(1)).get('access_token')

  expect(decodeJwt(accessToken).nonce).toBe(NONCE)
})

test('with no nonce, no authorization request or no such claim, it is left out', async () => {
  const without = [
    await tokens({}),
    (await grantor.at().clientCredentials(SERVICE, 'weather:read')).body,
    await grantor.at('modern').tokens({ browser, nonce: NONCE }),
  ]

  for (const issued of without) expect(decodeJwt(issued.access_token)).not.toHaveProperty('nonce')
})

test('tokens from `tokenFor` have it, after a refresh too', async () => {
  const server = await startTestServer({ config })
  onTestFinished(() => server.close())
  const order = { client: WEB_APP.id, user: ADA.login, scopes: ['offline_access'], nonce: NONCE }
  const { accessToken, refreshToken } = await server.tokenFor(order)
  const { body } = await new Issuer(server.url).refresh(WEB_APP, refreshToken)

  expect([accessToken, body.access_token].map((token) => decodeJwt(token).nonce)).toEqual([
    NONCE,
    NONCE,
  ])
})

test("a refresh, days later, gives the access token its own grant's nonce, and the ID token none", async () => {
  const scope = 'openid offline_access'
  const first = await tokens({ scope, nonce: NONCE })
  await tokens({ scope, nonce: 'of-a-later-sign-in' })
  grantor.advance('3d')
  await grantor.sweep()
  const { body } = await grantor.at().refresh(WEB_APP, first.refresh_token, { nonce: 'sent-now' })

  expect(decodeJwt(body.access_token).nonce).toBe(NONCE)
  expect(decodeJwt(body.id_token)).not.toHaveProperty('nonce')
})
