import { auth } from '@modelcontextprotocol/sdk/client/auth.js'
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from 'jose'
import { beforeEach, expect, test } from 'vitest'
import { outcome } from '../../support/back-channel.ts'
import { expireDeadlinesOf } from '../../support/deadlines.ts'
import { ADA } from '../../support/example.ts'
import { FakeNetwork } from '../../support/fake-network.ts'
import { useGrantor } from '../../support/grantor.ts'
import { API_TOKEN, Api } from '../../support/management.ts'
import { configOf, METADATA, openServer, pageFor } from '../../support/self-registration.ts'
import { isConsentPage, UserAgent } from '../../support/user-agent.ts'

const network = new FakeNetwork()
const grantor = useGrantor(
  configOf(
    openServer('default', { endpoint: 'closed', metadataDocuments: true }),
    openServer('other'),
  ),
  { network, apiToken: API_TOKEN },
)
const browser = new UserAgent()

let client
let count = 0
beforeEach(() => {
  network.reset()
  count += 1
  client = { id: `https://maker.test/${count}/client.json`, redirectUris: METADATA.redirect_uris }
  publish()
})

function publish(changes = {}, headers = {}) {
  const document = { client_id: client.id, ...METADATA, token_endpoint_auth_method: undefined }
  network.answer = (response) =>
    response.writeHead(200, headers).end(JSON.stringify({ ...document, ...changes }))
}

const visit = (id = 'default') => pageFor(grantor.at(id), client, {}, browser)
const push = () => grantor.at().post('par', client, {})

test('a URL is a client, whose consent page names its host', async () => {
  const { text } = await visit()
  const tokens = await grantor.at().tokens({ client, browser, scope: 'notes offline_access' })

  for (const words of ['Unverified app', 'Notes Helper', '>maker.test<', '>helper.test<']) {
    expect(text).toContain(words)
  }
  expect(decodeJwt(tokens.access_token).client_id).toBe(client.id)
  expect(outcome(await grantor.at().refresh(client, tokens.refresh_token))).toBe('200')
  expect(network.requests.map(({ url }) => url)).toEqual([new URL(client.id).pathname])
})

test('a document with a key holds its client to that key', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256')
  publish({
    token_endpoint_auth_method: 'private_key_jwt',
    jwks: { keys: [await exportJWK(publicKey)] },
  })
  const exp = Math.floor(grantor.now() / 1000) + 60
  const claims = { iss: client.id, sub: client.id, aud: grantor.at().issuer, jti: 'once', exp }
  const assertion = {
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion: await new SignJWT(claims)
      .setProtectedHeader({ alg: 'ES256' })
      .sign(privateKey),
  }

  const { redeem } = await grantor.at().authorize({ client, browser })

  expect(outcome(await redeem())).toBe('401 invalid_client')
  expect(outcome(await redeem(assertion))).toBe('200')
})

test("MCP's own client finds that in discovery, and does not register", async () => {
  const kept = {}
  const provider = {
    clientMetadataUrl: client.id,
    redirectUrl: METADATA.redirect_uris[0],
    clientMetadata: METADATA,
    discoveryState: () => ({ authorizationServerUrl: grantor.at().issuer, resourceMetadata }),
    clientInformation: () => kept.client,
    saveClientInformation: (client) => Object.assign(kept, { client }),
    tokens: () => undefined,
    saveTokens: (tokens) => Object.assign(kept, { tokens }),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => Object.assign(kept, { verifier }),
    redirectToAuthorization: (url) => Object.assign(kept, { url }),
  }
  const [serverUrl] = openServer('default').resources
  const resourceMetadata = { resource: serverUrl, scopes_supported: ['notes'] }
  const own = new UserAgent()

  await auth(provider, { serverUrl })
  const consent = await own.signIn(await own.open(kept.url), ADA)
  const { params } = await own.submit(consent, { decision: 'allow' })
  await auth(provider, { serverUrl, authorizationCode: params.code })

  expect(decodeJwt(kept.tokens.access_token)).toMatchObject({
    client_id: client.id,
    aud: serverUrl,
  })
})

test.each([
  [undefined, '599s'],
  ['public, max-age=3600', '3599s'],
  ['max-age=1', '59s'],
  ['no-store', '59s'],
  ['max-age=31536000', '86399s'],
])('with Cache-Control %s a change is not seen for %s', async (cacheControl, time) => {
  publish({}, cacheControl && { 'cache-control': cacheControl })
  await visit()
  publish({ redirect_uris: ['https://helper.test/moved'] })

  grantor.advance(time)
  expect(isConsentPage(await visit())).toBe(true)
  grantor.advance('1s')
  expect((await visit()).text).toContain('is not registered')
})

test('requests that come together share a fetch, and the same document changes nothing', async () => {
  const revision = () => grantor.queries.selectFrom('installation').select('revision').execute()
  await push()
  const before = await revision()
  grantor.advance('10m')

  await Promise.all([push(), push(), push()])

  expect(network.requests).toHaveLength(2)
  expect(await revision()).toEqual(before)
})

test.each([
  ["Must be the document's URL", { client_id: 'https://maker.test/other.json' }],
  ['can have no secret', { client_secret: 'public' }],
  ['can have no secret', { token_endpoint_auth_method: 'client_secret_basic' }],
  ['redirect_uris.0: Must be https', { redirect_uris: ['http://helper.test/'] }],
  ['redirect_uris: This key is missing', { redirect_uris: undefined }],
])('a document is refused: %s', async (words, changes) => {
  publish(changes)

  const refused = await push()

  expect(outcome(refused)).toBe('401 invalid_client')
  expect(refused.body.error_description).toContain(words)
  expect((await visit()).callback).toBeUndefined()
})

test.each([
  ['status 404', (response) => response.writeHead(404).end()],
  ['status 302', (response) => response.writeHead(302, { location: '/elsewhere' }).end()],
  ['larger than', (response) => response.end(' '.repeat(17_000))],
])(
  'the owner learns of an answer with %s, which is tried again after a pause',
  async (words, answer) => {
    network.answer = answer

    const refused = await push()
    publish()

    expect(outcome(refused)).toBe('503 temporarily_unavailable')
    expect(grantor.logOf(refused).cause).toContain(words)
    expect((await visit()).status).toBe(503)
    expect(network.requests).toHaveLength(1)
    grantor.advance('10s')
    expect(isConsentPage(await visit())).toBe(true)
  },
)

test('a document has 3 seconds to arrive', async () => {
  publish()
  expireDeadlinesOf(3)

  expect(grantor.logOf(await push()).cause).toContain('did not answer in time')
})

test('a name with a private address is not connected to, and the caller is not told why', async () => {
  network.lookUp = () => ['10.1.2.3']

  const refused = await push()

  expect(network.targets).toEqual([])
  expect(grantor.logOf(refused).cause).toContain('not a public one')
  expect(refused.text).not.toContain('10.1.2.3')
})

test.each([
  'http://maker.test/client.json',
  'https://maker.test/',
  'https://maker.test/a/../client.json',
  'https://MAKER.test/client.json',
  'https://user@maker.test/client.json',
  'https://maker.test/client.json#',
  `https://maker.test/${'x'.repeat(500)}`,
])('%.50s is no id, and is not fetched', async (id) => {
  client = { id }

  expect(outcome(await push())).toBe('401 invalid_client')
  expect(network.targets).toEqual([])
})

test('a server that has not opted in neither fetches nor knows it', async () => {
  expect(grantor.logOf(await visit('other')).fix).toContain('metadataDocuments')
  expect(network.targets).toEqual([])
  await visit()
  expect(grantor.logOf(await visit('other')).error).toBe('invalid_client')
})

test('while its document is gone it gets no tokens, but can revoke', async () => {
  const { refresh_token: token } = await grantor
    .at()
    .tokens({ client, browser, scope: 'notes offline_access' })
  network.answer = (response) => response.writeHead(404).end()
  grantor.advance('10m')

  expect((await grantor.at().refresh(client, token)).status).toBe(503)
  expect((await grantor.at().post('revoke', client, { token })).status).toBe(200)
})

test('one that has expired comes back, but not one that an administrator switched off', async () => {
  const expire = () => {
    grantor.advance('2d')
    return grantor.sweep()
  }
  await visit()
  await expire()
  expect(isConsentPage(await visit())).toBe(true)

  await new Api(grantor).ok('POST', `/apps/${encodeURIComponent(client.id)}/lifecycle/deactivate`)
  await expire()

  expect((await visit()).text).toContain('switched off')
})

test('an address can have 60 unknown URLs fetched, and must then wait', async () => {
  grantor.advance('2h')
  const pushAs = (number) => grantor.at().post('par', { id: `https://maker.test/${number}` }, {})
  for (let number = 0; number < 60; number += 1) await pushAs(number)

  expect((await pushAs(60)).status).toBe(429)
  expect(network.requests).toHaveLength(60)
})
