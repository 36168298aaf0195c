import { expect, test } from 'vitest'
import { run } from '../support/command.ts'
import { exampleFile, useExample } from '../support/examples.ts'
import { send } from '../support/user-agent.ts'

const weather = useExample('weather-api')

const signUp = async () => (await send(`${weather.url}/credentials`, { method: 'POST' })).body

const askForToken = ({ client_id, client_secret }) =>
  send(`${weather.url}/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${client_id}:${client_secret}`)}` },
    body: new URLSearchParams({ grant_type: 'client_credentials' }),
  })

const askForWeather = (token) =>
  send(`${weather.url}/protected`, { headers: token ? { authorization: `Bearer ${token}` } : {} })

test('credentials get a token, and the token gets the forecast', async () => {
  const credentials = await signUp()
  const { access_token } = (await askForToken(credentials)).body

  expect((await askForWeather(access_token)).body).toMatchObject({
    forecast: 'Sunny',
    for: credentials.client_id,
  })
})

test("one customer's secret gets no token for another", async () => {
  const [one, another] = [await signUp(), await signUp()]

  expect(await askForToken({ ...one, client_secret: another.client_secret })).toMatchObject({
    status: 401,
    body: { error: 'invalid_client' },
  })
})

test.each([undefined, 'made-up'])('the token %s gets no forecast', async (token) => {
  expect((await askForWeather(token)).status).toBe(401)
})

test("the customer's program takes all three steps", async () => {
  const result = await run([weather.url], { program: exampleFile('weather-api/customer.js') })

  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('Sunny') })
})
