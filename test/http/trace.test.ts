import { expect, test } from 'vitest'
import { example, SERVICE } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { reply, useHookService } from '../support/hook-service.ts'
import { basic } from '../support/issuer.ts'
import { form } from '../support/user-agent.ts'

const service = await useHookService()

test('a request is logged though its client has hung up', async () => {
  const grantor = await startGrantor(
    example((config) => {
      config.hooks = [{ name: 'slow', url: service.url, onFailure: 'deny' }]
      config.authorizationServers[0].hook = 'slow'
    }),
  )
  const client = new AbortController()
  const called = new Promise((resolve) => {
    service.answer = resolve
  })
  const request = fetch(`${grantor.at().base}/token`, {
    method: 'POST',
    headers: { authorization: basic(SERVICE.id, SERVICE.secret) },
    body: form({ grant_type: 'client_credentials', scope: 'weather:read' }),
    signal: client.signal,
  })

  const hookResponse = await called
  client.abort()
  await expect(request).rejects.toThrow()
  reply('', 500)(hookResponse)

  await expect.poll(() => grantor.requests).toMatchObject([{ status: 400, client: SERVICE.id }])
})
