import { expect, test } from 'vitest'
import { ADA, example, SERVICE, WEB_APP } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { METRICS_TOKEN, scrape } from '../support/metrics.ts'
import { send } from '../support/user-agent.ts'

const config = example((config) => Object.assign(config, { rateLimits: { client: 2 } }))
const grantor = useGrantor(config, { metricsToken: METRICS_TOKEN })
const TOKEN_ROUTE = 'route="/oauth2/:serverId/v1/token"'

test('there are no metrics unless a token is set', async () => {
  const plain = await startGrantor({})
  expect((await send(`${plain.url}/metrics`)).status).toBe(404)
})

test.each([
  [undefined, 401],
  ['Bearer ', 401],
  ['Bearer wrong', 401],
  [`Basic ${METRICS_TOKEN}`, 401],
  [`Bearer ${METRICS_TOKEN}`, 200],
])('Authorization: %s gets %i', async (authorization, status) => {
  const headers = authorization && { authorization }
  const response = await send(`${grantor.url}/metrics`, { headers })
  expect(response.status).toBe(status)
  expect(response.text.includes('grantor_')).toBe(status === 200)
})

test('requests, tokens, events and limits are counted', async () => {
  await grantor.at().tokens()
  for (const _ of [1, 2, 3]) await grantor.at().clientCredentials(SERVICE, 'weather:read')

  expect(await scrape(grantor)).toMatchObject({
    [`grantor_http_requests_total{${TOKEN_ROUTE},method="POST",status="200"}`]: 3,
    [`grantor_http_requests_total{${TOKEN_ROUTE},method="POST",status="429"}`]: 1,
    [`grantor_http_request_duration_seconds_count{${TOKEN_ROUTE}}`]: 4,
    'grantor_access_tokens_total{grant_type="client_credentials"}': 2,
    'grantor_access_tokens_total{grant_type="authorization_code"}': 1,
    'grantor_events_total{type="user.session.start",outcome="success"}': 1,
    'grantor_refusals_total{error="temporarily_unavailable"}': 1,
    'grantor_limited_requests_total{limit="client"}': 1,
    grantor_requests_under_way: 0,
  })
})

test('no caller can add a series, or leave a name in one', async () => {
  const ownSeries = async () =>
    Object.keys(await scrape(grantor)).filter((series) => series.startsWith('grantor_'))
  const makeUp = async (word, method) => {
    grantor.advance('1m')
    await send(`${grantor.url}/${word}`, { method })
    await send(`${grantor.url}/api/v1/users/${word}`)
    await grantor.at(word).clientCredentials(SERVICE)
    await grantor.at().clientCredentials({ id: word, secret: word })
    await grantor.at().post('token', WEB_APP, { grant_type: word })
  }
  await makeUp('one', 'PATCH')
  const before = await ownSeries()
  await makeUp('another', 'PROPFIND')

  expect(await ownSeries()).toEqual(before)
  for (const name of [ADA.login, WEB_APP.id, SERVICE.id]) expect(before.join()).not.toContain(name)
})
