import { createServer } from 'node:http'
import { Validator } from '@seriousme/openapi-schema-validator'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { OPERATIONS } from '../../../src/management/operations.ts'
import { createGrantor } from '../../../src/server/index.ts'
import { API_TOKEN, Api, refusalOf, useManagedGrantor } from '../../support/management.ts'
import { send } from '../../support/user-agent.ts'

const { grantor, api } = useManagedGrantor()

describe('a list', () => {
  beforeAll(async () => {
    for (const name of 'abcde') await api.ok('POST', '/api-tokens', { name })
  })

  test('is paged by Link headers, and survives the removal of its cursor', async () => {
    const first = await api.get('/api-tokens?limit=2')
    expect(first.headers.get('link')).toContain(
      `<${grantor.url}/api/v1/api-tokens?limit=2>; rel="self"`,
    )
    await api.ok('DELETE', `/api-tokens/${first.body[1].id}`)

    const names = [...first.body, ...(await api.all(first.next))].map(({ name }) => name)
    expect(names.sort().join('')).toBe('abcde')
  })

  test.each(['limit=-1', 'limit=99999', 'limit=', 'after='])('takes %s', async (query) => {
    const { body, next } = await api.get(`/api-tokens?${query}`)

    expect([body.length > 2, next]).toEqual([true, undefined])
  })

  test.each([
    ['limit=0', 'limit: Must be a whole number from 1.'],
    ['limit=ten', 'limit: Must be a whole number from 1.'],
    ['limit=1&limit=2', "repeats the parameter 'limit'"],
    ['after=%00', 'NUL'],
    ['filter=name+eq+"a"', 'filter: Grantor does not implement this.'],
  ])('refuses %s', async (query, cause) => {
    const answer = await api.get(`/api-tokens?${query}`)

    expect(answer.status).toBe(400)
    expect(refusalOf(answer)).toContain(cause)
  })
})

test.each([
  ['GET', '/eventHooks', undefined, '404 E0000007 Not found: Grantor does not implement'],
  ['PUT', '/api-tokens', {}, '405 E0000022'],
  ['PATCH', '/api-tokens', {}, '405 E0000022'],
  ['GET', '/api-tokens/%00', undefined, '400 E0000003 The path holds a NUL'],
  ['GET', '/api-tokens/__proto__', undefined, '404 E0000007'],
  ['POST', '/api-tokens', '{"name":', '400 E0000003 The request body was not well-formed.'],
  ['POST', '/api-tokens', '[]', '400 E0000003'],
  ['POST', '/api-tokens', `{"a":${'['.repeat(40)}${']'.repeat(40)}}`, '400 E0000003'],
  ['POST', '/api-tokens', { name: 'a\0' }, 'without a NUL character'],
  ['POST', '/api-tokens', '{"name":"\\ud800"}', 'must be valid Unicode'],
  ['POST', '/api-tokens', '{"name":"a","__proto__":{}}', 'No member may be named __proto__'],
  ['POST', '/api-tokens', { name: 'x'.repeat(70_000) }, '413 E0000003'],
])('%s %s is refused (%#)', async (method, path, body, said) => {
  expect(refusalOf(await api.call(method, path, body))).toContain(said)
})

test('a body that is not declared as JSON is refused', async () => {
  const headers = { authorization: `SSWS ${API_TOKEN}` }
  const init = { method: 'POST', headers, body: '{"name":"a"}' }

  expect(refusalOf(await send(`${grantor.url}/api/v1/api-tokens`, init))).toMatch(/^400 E0000021/)
})

test('the OpenAPI description is valid, and has every operation once', async () => {
  const { body } = await api.as(null).get('/openapi.json')
  const ids = Object.values(body.paths).flatMap((path) =>
    Object.values(path).map(({ operationId }) => operationId),
  )

  expect(await new Validator().validate(body)).toEqual({ valid: true })
  expect(new Set(ids).size).toBe(OPERATIONS.length)
})

test.each([
  [undefined, 418],
  [true, 200],
])("embedded with management: %s, the host app's /api/v1 gives %i", async (management, status) => {
  const embedded = await createGrantor({ url: 'http://localhost', apiToken: API_TOKEN, management })
  const host = createServer((request, response) =>
    embedded.handler(request, response, () => response.writeHead(418).end()),
  )
  await new Promise((resolve) => host.listen(0, '127.0.0.1', resolve))
  onTestFinished(async () => {
    host.close().closeAllConnections()
    await embedded.close()
  })

  const answer = await new Api({ url: `http://127.0.0.1:${host.address().port}` }).get(
    '/api-tokens',
  )

  expect(answer.status).toBe(status)
})
