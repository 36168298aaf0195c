import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:https'
import { dirname } from 'node:path'
import { text } from 'node:stream/consumers'
import { createLocalJWKSet } from 'jose'
import { afterAll, beforeAll, inject } from 'vitest'
import { parse } from 'yaml'
import { localTls } from '../../src/cli/tls/local-tls.ts'
import { useGrantor } from '../support/grantor.ts'
import { keysFromStock } from '../support/key-stock.ts'
import { send } from '../support/user-agent.ts'

const read = (name) =>
  readFileSync(new URL(`../../interop/conformance/${name}`, import.meta.url), 'utf8')

/** What the real suite is given. */
export const SUITE = JSON.parse(read('suite.json'))

/** Stands where the suite would, and notes each call. */
async function useSuiteSite(tls) {
  const calls = []
  const server = createServer(tls, async (request, response) => {
    const { method, url, headers, socket } = request
    calls.push({ method, url, headers, protocol: socket.getProtocol(), body: await text(request) })
    response.end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterAll(() => once(server.close(), 'close'))
  return { url: `https://127.0.0.1:${server.address().port}`, calls }
}

/** A server as in production, over TLS, with the config that the docs give for the real suite. */
export async function useProvider(moreUsers = []) {
  const { cert, key } = await localTls({ tlsDir: dirname(inject('authorityFile')) })
  const site = await useSuiteSite({ cert, key })
  const config = parse(read('grantor.yaml').replaceAll('${SUITE_URL}', site.url))
  config.users.push(...moreUsers)
  const grantor = useGrantor(config, {
    tls: { cert, key },
    location: { kind: 'memory' },
    generateKey: keysFromStock(),
  })

  const provider = {
    grantor,
    site,
    user: config.users[0],
    client: (id) => config.clients.find((client) => client.id === id),
    seconds: () => Math.floor(grantor.now() / 1000),
  }
  beforeAll(async () => {
    provider.issuer = `${grantor.server.url}/oauth2/default`
    provider.discovery = await send(`${provider.issuer}/.well-known/openid-configuration`)
    provider.metadata = provider.discovery.body
    provider.jwks = (await send(provider.metadata.jwks_uri)).body
    provider.keySet = createLocalJWKSet(provider.jwks)
  })
  return provider
}
