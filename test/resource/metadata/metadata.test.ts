import Fastify from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createVerifier } from '../../../src/resource/index.ts'
import { serveForTest } from '../../support/provider-proxy.ts'

const WELL_KNOWN = '/.well-known/oauth-protected-resource'
const API = { issuer: 'https://id.test/oauth2/default', audience: 'https://notes.test/mcp' }

const MOUNTS = {
  async node({ path, node }) {
    const url = await serveForTest(node)
    return (init) => fetch(url + path, init)
  },
  async fastify({ path, fastify }) {
    const app = Fastify({ forceCloseConnections: true }).all(path, fastify)
    onTestFinished(() => app.close())
    const url = await app.listen({ port: 0, host: '127.0.0.1' })
    return (init) => fetch(url + path, init)
  },
  fetch: (metadata) => (init) => metadata.fetch(new Request(API.audience, init)),
}

describe.each(Object.entries(MOUNTS))('with %s', (_, mount) => {
  test('any page can read the document, and nothing can change it', async () => {
    const verifier = createVerifier({ ...API, metadata: { name: 'Notes', scopes: ['notes'] } })
    const call = await mount(verifier.metadata())

    const response = await call()

    expect(await response.json()).toEqual({
      resource: API.audience,
      resource_name: 'Notes',
      authorization_servers: [API.issuer],
      scopes_supported: ['notes'],
      bearer_methods_supported: ['header'],
    })
    expect(response.headers.get('content-type')).toContain('application/json')
    expect(response.headers.get('access-control-allow-origin')).toBe('*')
    expect((await call({ method: 'OPTIONS' })).status).toBe(204)
    expect((await call({ method: 'POST' })).status).toBe(405)
  })
})

test.each([
  ['https://notes.test', WELL_KNOWN],
  ['https://notes.test/', WELL_KNOWN],
  ['https://notes.test/v1/mcp', `${WELL_KNOWN}/v1/mcp`],
])('for %s it is at %s, which each 401 names', async (resource, path) => {
  const verifier = createVerifier({ ...API, metadata: { resource } })
  const guarded = verifier.fetch({}, () => new Response())

  expect(verifier.metadata().path).toBe(path)
  for (const headers of [{}, { authorization: 'Bearer made-up' }]) {
    const response = await guarded(new Request(resource, { headers }))
    expect(response.status).toBe(401)
    expect(response.headers.get('www-authenticate')).toContain(
      `resource_metadata="https://notes.test${path}"`,
    )
  }
})

test('it says when DPoP is required', async () => {
  const dpop = { publicUrl: 'https://notes.test', required: true }
  const metadata = createVerifier({ ...API, dpop, metadata: {} }).metadata()

  expect(await metadata.fetch(new Request(API.audience)).json()).toMatchObject({
    bearer_methods_supported: [],
    dpop_bound_access_tokens_required: true,
    dpop_signing_alg_values_supported: expect.arrayContaining(['ES256']),
  })
})

test.each([
  [{}, 'the option metadata'],
  [{ metadata: true }, 'must be an object'],
  [{ metadata: { scope: ['notes'] } }, 'Unknown option'],
  [{ metadata: { scopes: ['two words'] } }, 'without spaces'],
  [{ metadata: { name: 7 } }, 'must be a string'],
  [{ metadata: {}, audience: 'api://default' }, 'must be an http or https URL'],
])('the options %j are a mistake', (options, words) => {
  expect(() => createVerifier({ ...API, ...options }).metadata()).toThrow(words)
})
