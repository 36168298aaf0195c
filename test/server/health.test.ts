import { expect, test } from 'vitest'
import { startGrantor } from '../support/grantor.ts'
import { send } from '../support/user-agent.ts'

test('without its database a node is alive, but is not ready', async () => {
  const ignore = () => {}
  const logger = { request: ignore, info: ignore, warn: ignore, error: ignore }
  const grantor = await startGrantor(undefined, { logger })
  const statuses = async () => ({
    alive: (await send(`${grantor.url}/healthz`)).status,
    ready: (await send(`${grantor.url}/readyz`)).status,
  })
  expect(await statuses()).toEqual({ alive: 200, ready: 200 })

  await grantor.server.services.database.close()
  expect(await statuses()).toEqual({ alive: 200, ready: 503 })
})
