import { decodeJwt } from 'jose'
import { describe, expect, onTestFinished, test } from 'vitest'
import { SERVICE, SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { accessPatch, add, commands, reply, useHookService } from '../../support/hook-service.ts'
import { freePort } from '../../support/ports.ts'
import { HOOK_SECRET, hookedConfig } from './hooked.ts'

const service = await useHookService()
const grantor = useGrantor(hookedConfig(service))

const PATCH = { commands: [accessPatch(add('/claims/plan', 'claim-value-marker'))] }
const token = (server) => grantor.at(server).clientCredentials(SERVICE, 'read')
const paddedTo = (bytes) => JSON.stringify(PATCH).padEnd(bytes)

async function hookEventOf({ requestId }) {
  const [event] = await grantor.events({ requestId, type: 'inline_hook.response.processed' })
  return event
}

async function reconfigure(settings) {
  await grantor.apply(hookedConfig(service, settings))
  onTestFinished(() => grantor.apply(hookedConfig(service)))
}

/** Asks the server that ignores failures and the one that denies. Both must log `cause`. */
async function expectFailure(cause) {
  const [ignored, denied] = await Promise.all([token('default'), token('strict')])

  expect(decodeJwt(ignored.body.access_token)).not.toHaveProperty('plan')
  expect(denied.status).toBe(400)
  expect(denied.body).toEqual({ error: 'server_error', error_description: 'A token hook failed.' })
  for (const [response, name, reason] of [
    [ignored, 'Enrich', 'hook_ignored'],
    [denied, 'Guard', 'server_error'],
  ]) {
    const entry = grantor.logOf(response)
    expect(entry.cause).toContain(`The hook "${name}" failed`)
    expect(entry.cause).toContain(cause)
    expect(await hookEventOf(response)).toMatchObject({
      outcome: { result: 'FAILURE', reason },
      debugContext: { debugData: { cause: entry.cause } },
    })
  }
}

test.each([
  ['204', reply('', 204), undefined],
  ['an empty object', reply({}), undefined],
  ['null members', reply({ commands: null, error: null }), undefined],
  ['further members', reply({ ...PATCH, debugContext: { took: 1 } }), 'claim-value-marker'],
  ['a byte order mark', reply(`\ufeff${JSON.stringify(PATCH)}`), 'claim-value-marker'],
  ['another media type', reply(PATCH, 200, { 'content-type': 'text/html' }), 'claim-value-marker'],
  ['just under 256 KB', reply(paddedTo(256 * 1024 - 1)), 'claim-value-marker'],
])('an answer with %s is a success', async (_, answer, plan) => {
  service.answer = answer
  const response = await token('strict')

  expect(decodeJwt(response.body.access_token).plan).toBe(plan)
  expect(await hookEventOf(response)).toMatchObject({
    outcome: { result: 'SUCCESS' },
    target: [{ type: 'InlineHook', displayName: 'Guard' }, { id: 'strict' }],
  })
})

describe('a hook fails, is not called again, and is ignored or denies the token', () => {
  test.each([
    ['status 500', reply(PATCH, 500), 'status 500'],
    ['status 201', reply(PATCH, 201), 'status 201'],
    [
      'an error object with status 400',
      reply({ error: { errorSummary: 'No' } }, 400),
      'status 400',
    ],
    ['a redirect', reply('', 307, { location: `${service.url}/elsewhere` }), 'status 307'],
    ['a page', reply('<html>'), 'not JSON'],
    ['an empty body', reply(''), 'not JSON'],
    ['null', reply('null'), 'not a list of patch commands'],
    ['a reserved claim', commands(accessPatch(add('/claims/iss', 'x'))), 'reserved'],
    ['over 256 KB', reply(paddedTo(256 * 1024 + 1)), 'larger than'],
    ['a dropped connection', (response) => response.destroy(), 'the call failed'],
  ])('at %s', async (_, answer, cause) => {
    service.answer = answer
    await expectFailure(cause)

    expect(service.calls.map((call) => call.url)).toEqual(['/hook?v=1', '/hook?v=1'])
  })

  test('when nothing listens', async () => {
    await reconfigure({ url: `http://127.0.0.1:${await freePort()}/` })

    await expectFailure('ECONNREFUSED')
  })

  test('when it never answers', async () => {
    service.answer = () => {}
    await expectFailure('did not answer in time')

    expect(service.calls).toHaveLength(2)
  })
})

describe('an error object', () => {
  test.each([
    [{ errorSummary: 'No licence left.' }, 'No licence left.'],
    [{ errorSummary: 'Say "no"\r\n' }, "Say 'no'??"],
    [{ errorSummary: 7 }, 'The callback service returned an error.'],
    [{}, 'The callback service returned an error.'],
  ])('%j refuses the token even where failures are ignored', async (error, description) => {
    service.answer = reply({ ...PATCH, error })
    const response = await token('default')

    expect(response.status).toBe(400)
    expect(response.body).toEqual({ error: 'server_error', error_description: description })
    expect(grantor.logOf(response).cause).toContain('The hook "Enrich" refused the token')
    const events = await grantor.events({ requestId: response.requestId })
    expect(events.map((event) => `${event.eventType} ${event.outcome.result}`)).toEqual([
      'inline_hook.response.processed FAILURE',
      'app.oauth2.as.token.grant FAILURE',
    ])
  })
})

test.each([
  ['an error object', reply({ error: {} })],
  ['a failure', reply('', 503)],
])('a token denied by %s spends neither the code nor the refresh token', async (_, denial) => {
  const server = grantor.at('strict')
  const deniedThenAllowed = async (request) => {
    service.answer = denial
    expect((await request()).body.error).toBe('server_error')
    // Past the grace period, in which even a spent refresh token would work.
    grantor.advance('61s')
    service.answer = reply('', 204)
    const response = await request()
    expect(response.status).toBe(200)
    return response.body
  }

  const flow = await server.authorize({ client: SPA, scope: 'read offline_access' })
  const tokens = await deniedThenAllowed(flow.redeem)
  await deniedThenAllowed(() => server.refresh(SPA, tokens.refresh_token))
})

describe('a hook with OAuth authentication', async () => {
  const provider = await useHookService()
  const grant = (value, more) => reply({ access_token: value, expires_in: 600, ...more })
  const bearers = () => service.calls.map((call) => call.headers.authorization)
  const oauth = {
    tokenUrl: `${provider.url}/token`,
    clientId: 'grantor',
    clientSecret: 'oauth+secret:marker',
    scope: 'hooks:call',
  }
  const useOAuth = () => reconfigure({ headers: { 'X-Tenant': '7' }, oauth })

  test('shares one bearer token among its calls, until that nears its end', async () => {
    await useOAuth()
    provider.answer = grant('first')
    await Promise.all([token('strict'), token('strict')])
    provider.answer = grant('second')
    grantor.advance('8m')
    await token('strict')
    grantor.advance('110s')
    await token('strict')

    expect(bearers()).toEqual(['Bearer first', 'Bearer first', 'Bearer first', 'Bearer second'])
    expect(service.calls[0].headers['x-tenant']).toBe('7')
    expect(provider.calls).toHaveLength(2)
    expect(provider.calls[0]).toMatchObject({
      headers: { authorization: `Basic ${btoa('grantor:oauth%2Bsecret%3Amarker')}` },
      body: 'grant_type=client_credentials&scope=hooks%3Acall',
    })
  })

  test('gets a new token after a 401', async () => {
    await useOAuth()
    provider.answer = grant('stale')
    service.answer = reply('', 401)
    await token('strict')
    provider.answer = grant('fresh', { expires_in: null })
    await token('strict')

    expect(bearers()).toEqual(['Bearer stale', 'Bearer fresh'])
  })

  test.each([
    [reply({ error: 'invalid_client' }, 401), 'at its tokenUrl, it answered with status 401'],
    [reply('<html>'), 'at its tokenUrl, its answer is not JSON'],
    [grant('two\r\nlines'), 'at its tokenUrl, it gave no usable access token'],
    [(response) => response.destroy(), 'at its tokenUrl, the call failed'],
    [grant('padded', { pad: 'x'.repeat(65_536) }), 'larger than 65536'],
  ])('is not called without a token, and recovers (%#)', async (answer, cause) => {
    await useOAuth()
    provider.answer = answer
    await expectFailure(cause)
    expect(service.calls).toEqual([])

    provider.answer = grant('good')
    expect((await token('strict')).status).toBe(200)
  })
})

test("no log holds a hook's credentials or a claim's value, whatever the hook sends back", async () => {
  const leak = `${HOOK_SECRET} claim-value-marker`
  const answers = [
    reply(leak),
    reply(leak, 500),
    reply(PATCH),
    commands(accessPatch(add('/claims/iss', leak))),
  ]
  for (const answer of answers) {
    service.answer = answer
    await token('default')
  }
  await reconfigure({ headers: { Authorization: 'new-secret-marker' } })
  const logs = JSON.stringify([grantor.requests, await grantor.events()])

  expect(logs).toContain('inline_hook.updated')
  expect(logs).not.toContain('marker')
  const stored = await grantor.queries.selectFrom('hooks').selectAll().execute()
  expect(JSON.stringify(stored)).not.toContain('marker')
})
