import { createPrivateKey, X509Certificate } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:https'
import { join } from 'node:path'
import { id_ce_nameConstraints } from '@peculiar/asn1-x509'
import { X509Certificate as Certificate } from '@peculiar/x509'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { readCertificateFiles } from '../../src/cli/tls/certificate-files.ts'
import { createServerCertificate } from '../../src/cli/tls/certificates.ts'
import { localTls } from '../../src/cli/tls/local-tls.ts'
import { trustInstructions } from '../../src/cli/tls/trust.ts'
import { launchServer, workingFolder } from '../support/command.ts'
import { SERVICE } from '../support/example.ts'
import { freePort } from '../support/ports.ts'
import { rawRequest } from '../support/raw-request.ts'
import { temporaryFolder } from '../support/storage.ts'

const folder = temporaryFolder()
const inFolder = (name) => join(folder.path, name)
let ca

beforeAll(async () => {
  ca = (await localTls({ tlsDir: folder.path })).authority
})
afterAll(folder.remove)

const discover = async (url, options) =>
  JSON.parse((await rawRequest(`${url}/.well-known/openid-configuration`, options)).text)

test('`dev --tls` makes an authority in the home folder, and says how to trust it', async () => {
  const home = workingFolder()
  const dev = await launchServer(['dev', '--tls'], { env: { HOME: home, USERPROFILE: home } })
  const file = join(home, '.grantor', 'tls', 'ca.pem')
  const url = `https://localhost:${dev.port}`

  const response = await rawRequest(
    `${url}/oauth2/default/v1/token?grant_type=client_credentials&scope=weather:read`,
    {
      method: 'POST',
      auth: `${SERVICE.id}:${SERVICE.secret}`,
      ca: readFileSync(file),
    },
  )
  expect(response.status).toBe(200)
  expect((await discover(`https://127.0.0.1:${dev.port}`, { ca: readFileSync(file) })).issuer).toBe(
    url,
  )
  await expect(discover(url, { ca })).rejects.toThrow(/certificate/)

  for (const client of ['Node', 'Java', 'Go', 'curl', 'Browser'])
    expect(dev.stdout).toContain(`  ${client} `)
  expect(dev.stdout).toContain(`NODE_EXTRA_CA_CERTS=${file}`)
  expect(readFileSync(file, 'utf8')).not.toContain('PRIVATE KEY')
  expect(statSync(join(home, '.grantor', 'tls', 'authority-key.pem')).mode & 0o777).toBe(0o600)
})

test.runIf(process.platform === 'linux').each([
  [[], 'mkdir -p HOME/.pki/nssdb && certutil -d sql:HOME/.pki/nssdb'],
  [['.local/share/pki'], 'certutil -d sql:HOME/.local/share/pki/nssdb'],
  [['.local/share/pki', '.pki'], 'certutil -d sql:HOME/.pki/nssdb'],
])('with stores under %j, the browser line names the one that Chromium reads', (stores, start) => {
  const home = workingFolder()
  for (const store of stores) mkdirSync(join(home, store, 'nssdb'), { recursive: true })
  vi.stubEnv('HOME', home).stubEnv('XDG_DATA_HOME', '')
  onTestFinished(vi.unstubAllEnvs)

  expect(Object.fromEntries(trustInstructions('ca.pem')).Browser).toBe(
    `${start.replaceAll('HOME', home)} -A -t C,, -n grantor -i ca.pem`,
  )
})

test('a later start keeps the authority, and covers a new local name', async () => {
  const port = String(await freePort())
  const url = `https://grantor.test:${port}`
  await launchServer(['dev', '--tls', '--tls-dir', folder.path, '--port', port, '--url', url])

  const metadata = await discover(`https://127.0.0.1:${port}`, { ca, servername: 'grantor.test' })
  expect(metadata.issuer).toBe(url)
})

test('starts that race agree on one authority', async () => {
  const tlsDir = workingFolder()
  const results = await Promise.all([1, 2, 3].map(() => localTls({ tlsDir })))

  expect(new Set(results.map((result) => result.authority)).size).toBe(1)
})

test.each([
  ['app.test', true],
  ['bank.example.com', false],
])(
  'a certificate that the authority signs for %s is trusted: %s',
  async (servername, isTrusted) => {
    const pem = await createServerCertificate(readFileSync(inFolder('authority-key.pem'), 'utf8'), [
      servername,
    ])
    const server = createServer({ cert: pem, key: pem }, (_request, response) =>
      response.end(),
    ).listen(0, '127.0.0.1')
    onTestFinished(() => server.close().closeAllConnections())
    await once(server, 'listening')

    const outcome = await rawRequest(`https://127.0.0.1:${server.address().port}`, {
      ca,
      servername,
    }).then(
      () => 'trusted',
      (error) => error.message,
    )
    expect(outcome).toBe(isTrusted ? 'trusted' : 'permitted subtree violation')
  },
)

// Java heeds the name constraints of every certificate but the one that it was told to trust.
test("the key that is kept is not the trusted root's, and has name constraints of its own", () => {
  const kept = readFileSync(inFolder('authority-key.pem'), 'utf8')
  const key = createPrivateKey(kept)

  expect(kept.match(/BEGIN PRIVATE KEY/g)).toHaveLength(1)
  expect(new X509Certificate(ca).checkPrivateKey(key)).toBe(false)
  expect(new X509Certificate(kept).checkPrivateKey(key)).toBe(true)
  expect(new Certificate(kept).getExtension(id_ce_nameConstraints).critical).toBe(true)
})

test.each([
  ['https://id.example.com', 'cannot vouch for id.example.com'],
  ['http://localhost:9000', '--url must be https'],
])('a local certificate is refused for %s', async (url, message) => {
  await expect(localTls({ tlsDir: folder.path, url })).rejects.toThrow(message)
})

test('a damaged authority is reported, and not replaced', async () => {
  const tlsDir = workingFolder({ 'authority-key.pem': 'not a certificate' })

  await expect(localTls({ tlsDir })).rejects.toThrow('Remove the folder')
})

test.each([
  ['is no certificate', () => 'some text'],
  ['has lost its key', (pem) => pem.slice(0, pem.indexOf('-----BEGIN PRIVATE'))],
])('a server certificate that %s is made again, by the same authority', async (_, damage) => {
  const file = inFolder('server.pem')
  writeFileSync(file, damage(readFileSync(file, 'utf8')))

  expect(await localTls({ tlsDir: folder.path })).toMatchObject({
    authority: ca,
    key: expect.stringContaining('PRIVATE KEY'),
  })
})

test('`serve` takes certificate files', async () => {
  const file = inFolder('server.pem')
  const serve = await launchServer(['serve', '--tls-cert', file, '--tls-key', file])
  const url = `https://localhost:${serve.port}`

  expect((await discover(url, { ca })).issuer).toBe(url)
})

test.each([
  [{ tlsCert: 'server.pem' }, 'together'],
  [{ tlsCert: 'absent.pem', tlsKey: 'server.pem' }, 'no such file'],
  [{ tlsCert: 'text.pem', tlsKey: 'server.pem' }, 'holds no PEM certificate'],
  [{ tlsCert: 'server.pem', tlsKey: 'ca.pem' }, 'holds no PEM private key'],
  [{ tlsCert: 'server.pem', tlsKey: 'authority-key.pem' }, 'is not the key of'],
  [{ tlsCert: 'server.pem', tlsKey: 'server.pem', url: 'http://localhost' }, 'must be https'],
])('the files %j are refused', async ({ tlsCert, tlsKey, url }, message) => {
  writeFileSync(inFolder('text.pem'), 'some text')
  const options = { tlsCert: inFolder(tlsCert), tlsKey: tlsKey && inFolder(tlsKey), url }

  await expect(readCertificateFiles(options)).rejects.toThrow(message)
})
