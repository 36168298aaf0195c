// A command that asks first gets --yes, since nobody is at the terminal.
import { expect } from 'vitest'
import { Issuer } from '../../support/issuer.ts'
import { send } from '../../support/user-agent.ts'
import { ADA, withDemo } from '../reader/dev-server.ts'
import { emptyPostgres, makeCertificate } from '../reader/needs.ts'
import { STARTED } from '../reader/reader.ts'
import { expectResponse } from '../reader/shown.ts'

const OWN_TLS = { 'https://id.example.com': 'https://localhost:443' }
const DATA = '--data /var/lib/grantor'

/** As the first page on production leaves it. */
async function serve(reader, parts = []) {
  reader.writeConfig(withDemo(...parts))
  const job = reader.terminal.start(`grantor serve --data ${reader.folder}/var/lib/grantor`)
  await job.printed(STARTED)
  return job
}

const askForToken = (reader) =>
  new Issuer(reader.url()).clientCredentials(reader.client('weather-service'), 'weather:read')

async function expectReady(reader, origin = 'http://localhost:9000') {
  await reader.shell(`curl --fail ${origin}/readyz`)
}

const keysAt = async (reader) => (await send(`${reader.url()}/oauth2/default/v1/keys`)).body.keys

export const PRODUCTION = {
  async 'docs/production.md'(reader) {
    await reader.shell('grantor init')
    await reader.start('--trusted-proxies')
    await expectReady(reader)

    await makeCertificate(reader)
    await reader.start('--tls-cert', { fill: OWN_TLS })
    await expectReady(reader, 'https://localhost:443')
  },

  async 'docs/conformance.md'(reader) {
    await makeCertificate(reader)
    const suite = { 'https://www.certification.openid.net': 'https://localhost:8080' }
    await reader.start('SUITE_URL', { fill: { ...OWN_TLS, ...suite } })
    await expectReady(reader, 'https://localhost:443')
  },

  async 'docs/cluster.md'(reader) {
    reader.writeConfig(withDemo())
    const workers = await reader.start('--workers', { fill: { '"$(nproc)"': '2' } })
    expect((await askForToken(reader)).status).toBe(200)
    await workers.stop()

    await reader.shell('export GRANTOR_SECRET=$(openssl rand -base64 32)')
    await reader.start('--database-url', { fill: await emptyPostgres(reader) })
    expect((await askForToken(reader)).status).toBe(200)
  },

  async 'docs/backup.md'(reader) {
    const server = await serve(reader)
    const keys = await keysAt(reader)
    await reader.shell('mkdir /backups/')
    await reader.run('grantor backup')
    await server.stop()

    await reader.run('grantor restore', { fill: { '2027-01-04': '*' } })
    const restored = await reader.shell(`GRANTOR_SECRET=$(cat /var/lib/grantor/master-secret) \\
      grantor keys list ${DATA}-restored`)
    expect(restored).toContain(keys[0].kid)

    await reader.start('grantor move', { fill: await emptyPostgres(reader) })
    expect(await keysAt(reader)).toEqual(keys)
  },

  async 'docs/keys.md'(reader) {
    await reader.devCommand([reader.config('keyRotation')], '--data grantor-data')
    const [{ kid }] = await keysAt(reader)

    const { stdout } = await reader.run('keys list', {
      fill: { '--kid KID': `--kid=${kid} --yes` },
    })
    expect(stdout).toContain(kid)
    await reader.soon(async () => expect(JSON.stringify(await keysAt(reader))).not.toContain(kid))
  },

  async 'docs/master-secret.md'(reader) {
    await serve(reader)
    const before = reader.read('var/lib/grantor/master-secret')

    await reader.run('secret rotate', { fill: { rotate: 'rotate --yes' } })

    expect(reader.read('var/lib/grantor/master-secret')).not.toBe(before)
    await reader.soon(async () => expect((await askForToken(reader)).status).toBe(200))
  },

  async 'docs/doctor.md'(reader) {
    await serve(reader, [{ users: [{ ...ADA, totpSecret: 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP' }] }])
    expect((await reader.run('grantor doctor')).stdout).toContain(reader.url())
  },

  async 'docs/erasing-a-user.md'(reader) {
    await serve(reader)
    await reader.shell(`grantor users add kim@example.com ${DATA}`, 'plum tractor violin mist')
    expect(await reader.shell(`grantor logs --json ${DATA}`)).toContain('kim@example.com')
    await reader.run('users forget')
    expect(await reader.shell('grantor logs --json')).not.toContain('kim@example.com')
  },

  async 'docs/rate-limits.md'(reader) {
    const fill = { 6000: '1' }
    await serve(reader, [reader.config('rateLimits', fill)])
    await askForToken(reader)
    const varying = ['Retry-After', 'X-Rate-Limit-Reset']
    expectResponse(await askForToken(reader), reader.sample('429', fill), varying)
  },
}
