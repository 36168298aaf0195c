import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { createCliClient } from '../../../src/client/index.ts'
import { quickExample } from '../../support/back-channel.ts'
import { optionsFor } from '../../support/client-app.ts'
import { skipWaits } from '../../support/client-servers.ts'
import { decide, TV } from '../../support/device.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const BOUND = { ...TV, id: 'bound', dpop: true }
const grantor = useGrantor(quickExample((config) => config.clients.push(BOUND)))
const browser = new UserAgent()

/** A tool whose user answers during its third wait. `pace` is how fast the server's clock runs. */
function tool({ decision, pace = 1, ...options }) {
  const waits = []
  let code
  skipWaits(async (seconds) => {
    grantor.advance(`${seconds * pace}s`)
    if (waits.push(seconds) === 3 && decision) await decide(browser, code, decision)
  })
  const showCode = ({ verificationUri, userCode }) => {
    code = { verification_uri: verificationUri, user_code: userCode }
  }
  return { waits, client: createCliClient({ ...optionsFor(grantor, TV), showCode, ...options }) }
}

test.each([TV, BOUND])('the tool $id signs in, renews and logs out', async (registered) => {
  const { id: clientId, dpop = false } = registered
  const { waits, client } = tool({ decision: 'allow', clientId, dpop })

  const { accessToken } = await client.login({ flow: 'device' })

  expect(waits).toEqual([5, 5, 5])
  expect('cnf' in decodeJwt(accessToken)).toBe(dpop)
  expect((await client.user()).name).toBe('Ada Example')
  grantor.advance('1h')
  expect((await client.fetch(`${grantor.at().base}/userinfo`)).status).toBe(200)
  const { refreshToken } = await client.tokens()
  expect((await grantor.at().introspect(registered, refreshToken)).active).toBe(true)
  await client.logout()
  expect((await grantor.at().introspect(registered, refreshToken)).active).toBe(false)
})

test('it slows down when it is told to', async () => {
  const { waits, client } = tool({ decision: 'allow', pace: 0 })

  await client.login({ flow: 'device' })

  expect(waits).toEqual([5, 5, 10])
})

test.each([
  [{ decision: 'deny' }, 'access_denied'],
  [{ pace: 120 }, 'cancelled'],
  [{ clientId: 'spa' }, 'provider_refused'],
])('with %j the login ends as %s', async (options, code) => {
  await expect(tool(options).client.login({ flow: 'device' })).rejects.toMatchObject({ code })
})
