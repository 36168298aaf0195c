import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { afterAll, beforeEach } from 'vitest'

/** Answers for `service.answer`. A body that is not a string is sent as JSON. */
export const reply =
  (body, status = 200, headers = {}) =>
  (response) => {
    response.writeHead(status, { 'content-type': 'application/json', ...headers })
    response.end(typeof body === 'string' ? body : JSON.stringify(body))
  }

export const accessPatch = (...value) => ({ type: 'com.okta.access.patch', value })
export const identityPatch = (...value) => ({ type: 'com.okta.identity.patch', value })
export const commands = (...list) => reply({ commands: list })
export const add = (path, value) => ({ op: 'add', path, value })

/** An HTTP service on loopback for the tests of a file. Each test starts with no calls, and 204. */
export async function useHookService() {
  const service = { url: '', calls: [], answer: reply('', 204) }
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request
    const body = await text(request)
    const json = headers['content-type'] === 'application/json' ? JSON.parse(body) : undefined
    service.calls.push({ method, url, headers, body, json })
    service.answer(response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  service.url = `http://127.0.0.1:${server.address().port}`

  beforeEach(() => {
    service.calls = []
    service.answer = reply('', 204)
  })
  afterAll(async () => {
    server.closeAllConnections()
    await once(server.close(), 'close')
  })
  return service
}
