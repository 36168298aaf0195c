import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { decodeJwt } from 'jose'
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from 'undici'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { localTls } from '../../src/cli/tls/local-tls.ts'
import { useCluster } from '../support/cluster.ts'
import { smallExample } from '../support/cluster-example.ts'
import { startProcess } from '../support/command.ts'
import { SPA } from '../support/example.ts'
import { Issuer } from '../support/issuer.ts'
import { Api } from '../support/management.ts'
import { freePort } from '../support/ports.ts'
import { nginxPath } from '../support/programs.ts'
import { engine } from '../support/storage.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const SITE = readFileSync(new URL('../../deploy/nginx.conf', import.meta.url), 'utf8')
/** Another address of this machine, so that a visitor can be told from the proxy. */
const VISITOR = '127.0.0.7'
const IMPLICIT = { ...SPA, id: 'implicit', grantTypes: ['implicit'] }

/** The file that the docs give, with this test's ports and files. */
function nginxSettings(folder, port, nodePort) {
  const site = SITE.replace('127.0.0.1:9000', `127.0.0.1:${nodePort}`)
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replaceAll(/\/etc\/ssl\/id\.example\.com|\/var\/log\/nginx/g, folder)
  const kinds = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
  const temporary = kinds.map((kind) => `${kind}_temp_path ${kind};`).join(' ')
  return `daemon off; master_process off; pid nginx.pid; events {} http { ${temporary}\n${site} }`
}

describe.runIf(nginxPath && engine() === 'sqlite')('behind nginx with deploy/nginx.conf', () => {
  const cluster = useCluster()
  const site = { url: '', at: () => new Issuer(site.url) }

  beforeAll(async () => {
    const claims = [{ name: 'long', token: 'id', value: 'user.long' }]
    const user = {
      login: 'long@example.com',
      password: 'a-test-password',
      profile: { long: 'x'.repeat(6000) },
    }
    await cluster.prepare(smallExample({ users: [user], clients: [IMPLICIT], server: { claims } }))
    const { folder } = cluster
    const port = await freePort()
    site.url = cluster.url = `https://localhost:${port}`
    const flags = [...cluster.flags, '--trusted-proxies', '127.0.0.1']
    const node = await cluster.startNode({ flags })

    const { authority, cert, key } = await localTls({ tlsDir: join(folder, 'tls') })
    writeFileSync(join(folder, 'fullchain.pem'), cert)
    writeFileSync(join(folder, 'privkey.pem'), key)
    writeFileSync(join(folder, 'nginx.conf'), nginxSettings(folder, port, node.port))
    const nginx = startProcess(nginxPath, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {})
    cluster.own({ remove: () => nginx.stop() })

    const usual = getGlobalDispatcher()
    const connect = { ca: authority, family: 4 }
    setGlobalDispatcher(new Agent({ connect, localAddress: VISITOR }))
    cluster.own({ remove: () => setGlobalDispatcher(usual) })
    await vi.waitFor(() => send(`${site.url}/readyz`), { timeout: 20_000 })
  })

  test('a user signs in over https, and every address is the public one', async () => {
    const browser = new UserAgent({ 'x-forwarded-host': 'evil.example' })
    const page = await browser.open(site.at().authorizeUrl(IMPLICIT, { response_type: 'token' }))
    expect(page.headers.get('strict-transport-security')).toBe('max-age=31536000')
    expect(page.headers.getSetCookie().join()).toContain('Secure')
    const { id_token } = await site.at().tokens({ browser })
    expect(decodeJwt(id_token).iss).toBe(`${site.url}/oauth2/default`)
  })

  test('a redirect that carries a large token gets through', async () => {
    const user = { login: 'long@example.com', password: 'a-test-password' }
    const request = { client: IMPLICIT, user, response_type: 'id_token', nonce: 'n' }
    const { callback } = await site.at().authorize(request)
    const token = new URLSearchParams(callback.hash.slice(1)).get('id_token')
    expect(decodeJwt(token).long).toHaveLength(6000)
  })

  test("the audit log has the visitor's address, whatever they claim", async () => {
    await site.at().tokens({ browser: new UserAgent({ 'x-forwarded-for': '203.0.113.9' }) })
    const filter = encodeURIComponent('eventType eq "user.session.start"')
    const events = await new Api(site).ok('GET', `/logs?filter=${filter}`)
    expect(new Set(events.map(({ client }) => client.ipAddress))).toEqual(new Set([VISITOR]))
  })

  test("metrics stay inside, and no query reaches the proxy's log", async () => {
    expect((await send(`${site.url}/metrics`)).status).toBe(404)
    const { requestId } = await send(`${site.url}/oauth2/v1/logout?id_token_hint=a-token`)
    const log = () => readFileSync(join(cluster.folder, 'grantor.log'), 'utf8')
    await expect.poll(log).toContain(requestId)
    expect(log()).not.toContain('a-token')
  })
})
