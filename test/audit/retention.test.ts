import { expect, test } from 'vitest'
import { ADA, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const config = (audit) =>
  example((config) => {
    config.users = [ADA]
    config.authorizationServers = [
      { id: 'default', signingAlgorithm: 'ES256', scopes: [{ name: 'read' }] },
    ]
    config.audit = audit
  })
const grantor = useGrantor(config({}))

async function keptOf(responses) {
  await grantor.events()
  await grantor.sweep()
  const ids = (await grantor.events()).map((event) => event.transaction.id)
  return responses.map((response) => ids.includes(response.requestId))
}

test.each([
  ['90d', {}],
  ['2h', { retention: '2h' }],
])('events are kept for %s with the settings %j', async (retention, settings) => {
  await grantor.apply(config(settings))
  const older = await grantor.at().clientCredentials(SERVICE, 'read')
  grantor.advance('1s')
  const newer = await grantor.at().clientCredentials(SERVICE, 'read')
  grantor.advance(retention)

  expect(await keptOf([older, newer])).toEqual([false, true])
})

test('only the newest anonymous failures are kept, and they push nothing else out', async () => {
  await grantor.apply(config({ maxAnonymousEvents: 2 }))
  const server = grantor.at()
  const stranger = new UserAgent()
  const page = await stranger.open(server.authorizeUrl(WEB_APP))
  const proven = await server.clientCredentials(SERVICE, 'unknown')
  const anonymous = [
    await server.clientCredentials({ ...SERVICE, secret: 'wrong' }),
    await server.refresh(SPA, 'made-up'),
    await server.post('revoke', SPA, {}),
    await stranger.open(server.authorizeUrl(WEB_APP, { redirect_uri: 'http://localhost/other' })),
    await stranger.open(server.authorizeUrl(WEB_APP, { prompt: 'none' })),
    await stranger.signIn(page, { ...ADA, password: 'wrong' }),
  ]
  const newest = [await server.refresh(SPA, 'x'), await server.refresh(SPA, 'y')]

  expect(await grantor.events({ outcome: 'FAILURE' })).toHaveLength(9)
  expect(await keptOf(anonymous)).not.toContain(true)
  expect(await keptOf([proven, ...newest])).toEqual([true, true, true])
})

test('a stranger cannot make an event large', async () => {
  const long = 'x'.repeat(15_000)
  const stranger = new UserAgent({ 'user-agent': long })
  const open = (changes) => stranger.open(grantor.at().authorizeUrl(WEB_APP, changes))
  const responses = [await grantor.at().post('token', SPA, { grant_type: long })]
  for (const name of [
    'client_id',
    'scope',
    'response_type',
    'response_mode',
    'prompt',
    'id_token_hint',
  ]) {
    responses.push(await open({ [name]: long }))
  }
  responses.push(await open({ redirect_uri: `http://localhost/${long}` }))

  for (const { requestId } of responses) {
    const [event] = await grantor.events({ requestId })
    expect(JSON.stringify(event).length).toBeLessThan(2500)
  }
})
