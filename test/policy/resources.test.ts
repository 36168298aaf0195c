import { decodeJwt, SignJWT } from 'jose'
import { expect, test } from 'vitest'
import { outcome } from '../support/back-channel.ts'
import { answer, DESK, startRequest } from '../support/ciba.ts'
import { decide, TV } from '../support/device.ts'
import { ADA, SERVICE } from '../support/example.ts'
import { HYBRID } from '../support/front-channel.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { basic } from '../support/issuer.ts'
import { form, send, UserAgent } from '../support/user-agent.ts'
import { apiOf, startVerifier } from '../support/verifier.ts'

const [NOTES, FILES, MAIL] = ['https://notes.test/mcp', 'https://files.test', 'urn:example:mail']
const EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange'
const APP = { ...HYBRID, grantTypes: ['authorization_code', 'refresh_token', 'implicit'] }
const GATEWAY = { ...SERVICE, id: 'gateway', grantTypes: [EXCHANGE] }

function config(resources) {
  const usual = { signingAlgorithm: 'ES256', profile: 'standard', scopes: [{ name: 'read' }] }
  return {
    users: [ADA],
    clients: [APP, SERVICE, GATEWAY, TV, DESK],
    authorizationServers: [
      { ...usual, id: 'default', resources },
      { ...usual, id: 'plain', audience: 'api://plain' },
    ],
  }
}

const grantor = useGrantor(config([NOTES, FILES, MAIL]), { development: true })
const browser = new UserAgent()

const audienceOf = ({ body }) => decodeJwt(body.access_token).aud
const signIn = (parameters, server = grantor) =>
  server.at().authorize({ client: APP, scope: 'openid offline_access read', ...parameters })

function postWith(resources, endpoint, client, fields) {
  const body = form(fields)
  for (const resource of resources) body.append('resource', resource)
  const headers = { authorization: basic(client.id, client.secret) }
  return send(`${grantor.at().base}/${endpoint}`, { method: 'POST', body, headers })
}

const SERVICE_GRANT = { grant_type: 'client_credentials', scope: 'read' }
const REQUEST = {
  client_id: APP.id,
  redirect_uri: APP.redirectUris[0],
  response_type: 'code',
  scope: 'offline_access read',
}
const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined }

test('the resource of a sign-in is the aud of its tokens, and introspection agrees', async () => {
  const first = await (await signIn({ browser, resource: NOTES })).redeem()
  const { access_token, refresh_token, id_token } = first.body

  expect(audienceOf(first)).toBe(NOTES)
  expect(decodeJwt(id_token).aud).toBe(APP.id)
  expect((await grantor.at().introspect(SERVICE, access_token)).aud).toBe(NOTES)
  expect(audienceOf(await grantor.at().refresh(APP, refresh_token))).toBe(NOTES)
})

test("a refresh token is for no API, not even one that introspects as the token's client", async () => {
  const { body } = await (await signIn({ browser, resource: NOTES })).redeem()
  const api = { mode: 'remote', audience: NOTES, clientId: APP.id, clientSecret: APP.secret }
  const { verifier } = await startVerifier(apiOf(grantor, api))

  expect((await verifier.verify(body.access_token)).clientId).toBe(APP.id)
  await expect(verifier.verify(body.refresh_token)).rejects.toMatchObject({
    code: 'wrong_token_type',
  })
})

test.each([
  [[], 'api://default'],
  [['api://default'], 'api://default'],
  [['https://FILES.test/'], FILES],
  [[NOTES, NOTES], NOTES],
  [
    [MAIL, NOTES],
    [MAIL, NOTES],
  ],
])('client credentials for %j have the aud %j', async (resources, aud) => {
  expect(audienceOf(await postWith(resources, 'token', SERVICE, SERVICE_GRANT))).toEqual(aud)
})

test.each([`${NOTES}/`, `${NOTES}#part`, 'https://notes.test', 'notes'])(
  'the resource %s is refused wherever it can be sent',
  async (resource) => {
    const answers = [
      await postWith([NOTES, resource], 'token', SERVICE, SERVICE_GRANT),
      await postWith([resource], 'par', APP, REQUEST),
      await postWith([resource], 'bc/authorize', DESK, { scope: 'openid', login_hint: ADA.login }),
      await grantor.at().post('device/authorize', TV, { scope: 'read', resource }),
    ]

    expect(answers.map(outcome)).toEqual(answers.map(() => '400 invalid_target'))
    expect(grantor.logOf(answers[0]).fix).toContain('`resources`')
    expect((await signIn({ resource })).params.error).toBe('invalid_target')
  },
)

test('a pushed request for two resources gives a token for either, and for no third', async () => {
  const { request_uri } = (await postWith([NOTES, FILES], 'par', APP, REQUEST)).body
  const { redeem } = await signIn({ browser, request_uri, ...NO_PKCE })

  expect(outcome(await redeem({ resource: MAIL }))).toBe('400 invalid_target')
  const first = await redeem({ resource: NOTES })
  const refresh = (resource) => grantor.at().refresh(APP, first.body.refresh_token, { resource })

  expect(audienceOf(first)).toBe(NOTES)
  expect(audienceOf(await refresh(FILES))).toBe(FILES)
  expect(audienceOf(await refresh())).toEqual([NOTES, FILES])
  expect(outcome(await refresh(MAIL))).toBe('400 invalid_target')
  expect(outcome(await refresh('api://default'))).toBe('400 invalid_target')
})

test('a sign-in that named no resource gives a token for none', async () => {
  const { redeem } = await signIn({ browser })

  expect(outcome(await redeem({ resource: NOTES }))).toBe('400 invalid_target')
  expect(audienceOf(await redeem())).toBe('api://default')
})

test("a signed request's list replaces the plain parameter", async () => {
  const request = await new SignJWT({ resource: [FILES, MAIL] })
    .setProtectedHeader({ alg: 'HS256' })
    .setIssuer(APP.id)
    .setAudience(grantor.at().issuer)
    .sign(Buffer.from(APP.secret))

  const { redeem } = await signIn({ browser, request, resource: NOTES })

  expect(audienceOf(await redeem())).toEqual([FILES, MAIL])
})

test('a token from a redirect is bound too', async () => {
  const { callback } = await signIn({ browser, response_type: 'token', resource: NOTES })

  const token = new URLSearchParams(callback.hash.slice(1)).get('access_token')
  expect(decodeJwt(token).aud).toBe(NOTES)
})

test('a device gets a token for the resource that it named', async () => {
  const { body } = await grantor
    .at()
    .post('device/authorize', TV, { scope: 'read', resource: NOTES })
  await decide(browser, body, 'allow')

  const grant = { grant_type: TV.grantTypes[0], device_code: body.device_code }
  expect(audienceOf(await grantor.at().post('token', TV, grant))).toBe(NOTES)
})

test('so does a CIBA client', async () => {
  const request = await startRequest(grantor, { resource: FILES })
  await answer(browser, request.link, 'allow')

  expect(audienceOf(await request.poll())).toBe(FILES)
})

test('an API exchanges its token for one for the next resource', async () => {
  const { body } = await (await signIn({ browser, resource: NOTES })).redeem()

  const exchanged = await postWith([FILES], 'token', GATEWAY, {
    grant_type: EXCHANGE,
    subject_token: body.access_token,
    subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
    scope: 'read',
  })

  expect(audienceOf(exchanged)).toBe(FILES)
})

test('a server that lists no resources ignores the parameter', async () => {
  const response = await grantor
    .at('plain')
    .post('token', SERVICE, { ...SERVICE_GRANT, resource: NOTES })

  expect(audienceOf(response)).toBe('api://plain')
})

test('a grant ends with its resource, and does not fall back on the audience', async () => {
  const own = await startGrantor(config([NOTES]))
  const { body } = await (await signIn({ resource: NOTES }, own)).redeem()

  await own.apply(config(undefined))

  expect(outcome(await own.at().refresh(APP, body.refresh_token))).toBe('400 invalid_grant')
})
