import { generateKeyPairSync } from 'node:crypto'
import { join } from 'node:path'
import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { token } from '../../../src/cli/commands/token.ts'
import { knownClient } from '../../../src/cli/token/known-client.ts'
import { OperatorError } from '../../../src/logging/operator-error.ts'
import { launch, launchServer, run, workingFolder } from '../../support/command.ts'
import { ADA, CLEO, EXAMPLE_FILE, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { send, UserAgent } from '../../support/user-agent.ts'

const BY_FORM = { ...SERVICE, id: 'by-form', authMethod: 'client_secret_post' }
const TOOL = { id: 'tool', type: 'native', redirectUris: ['app:/cb', 'http://127.0.0.1/cb'] }
const REMOTE = { id: 'remote', type: 'spa', redirectUris: ['https://app.test/cb'] }
const KEY = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const BY_KEY = {
  id: 'by-key',
  type: 'service',
  jwks: { keys: [KEY.publicKey.export({ format: 'jwk' })] },
}
const BY_JWT = { ...SERVICE, id: 'by-jwt', authMethod: 'client_secret_jwt' }
const BOUND = { ...SERVICE, id: 'bound', dpop: true }
const IDLE = { ...SERVICE, id: 'idle', grantTypes: [] }
const CONFIG = example((config) =>
  config.clients.push(BY_FORM, BY_KEY, BY_JWT, BOUND, IDLE, TOOL, REMOTE),
)

const grantor = useGrantor(CONFIG)

const command = (client, ...flags) => [
  'token',
  ...['--issuer', grantor.at().issuer, '--client', client, ...flags],
]
// With no PATH, no browser is opened.
const beside = () => ({
  cwd: workingFolder({
    'grantor.json': CONFIG,
    'key.pem': KEY.privateKey.export({ type: 'pkcs8', format: 'pem' }),
  }),
  env: { PATH: '' },
})

test("it prints the token alone, with the secret and method of the folder's config", async () => {
  const result = await run(command(BY_FORM.id, '--scope', 'weather:read'), beside())
  expect(result).toEqual({ code: 0, stdout: expect.stringMatching(/^\S+\n$/), stderr: '' })
  expect(await grantor.at().introspect(SERVICE, result.stdout.trim())).toMatchObject({
    client_id: BY_FORM.id,
    scope: 'weather:read',
  })
})

test('without --issuer, it and `inspect` go to the port in GRANTOR_PORT', async () => {
  const cwd = workingFolder({
    'grantor.json': CONFIG,
    '.env': `GRANTOR_PORT=${grantor.server.port}`,
  })
  const { stdout } = await run(['token', '--client', SERVICE.id, '--scope', 'weather:read'], {
    cwd,
  })
  expect(decodeJwt(stdout).iss).toBe(grantor.at().issuer)

  const inspected = await run(['token', 'inspect'], { cwd, input: stdout })
  expect([inspected.code, inspected.stdout]).toEqual([0, expect.stringContaining('Good')])
})

test('a person signs in through the browser, and --json prints every token', async () => {
  const tool = launch(command(TOOL.id, '--scope', 'openid offline_access', '--json'), beside())
  await expect.poll(() => tool.stderr).toMatch(/http\S+\n/)
  const browser = new UserAgent()
  const signInPage = await browser.open(/http\S+/.exec(tool.stderr)[0])
  await send((await browser.signIn(signInPage, ADA)).callback)

  expect(await tool.ended).toBe(0)
  const answer = JSON.parse(tool.stdout)
  expect(answer).toMatchObject({ expires_in: 3600, scope: 'openid offline_access' })
  expect(decodeJwt(answer.id_token).aud).toBe(TOOL.id)
  expect((await grantor.at().refresh(TOOL, answer.refresh_token)).status).toBe(200)
})

test('the device flow shows a code and a QR code, and prints the token once it is approved', async () => {
  const heldTimers = new URL('../../support/held-timers.js', import.meta.url)
  const tv = launch(command('tv'), { ...beside(), env: { NODE_OPTIONS: `--import=${heldTimers}` } })
  await expect.poll(() => tv.stderr).toContain('█')
  const [, page, code] = /open (\S+) and enter this code:\s+(\S+)/.exec(tv.stderr)
  const browser = new UserAgent()
  const signInPage = await browser.submit(await browser.open(page), { code })
  await browser.submit(await browser.signIn(signInPage, ADA), { decision: 'allow' })
  tv.stdin.end()

  expect(await tv.ended).toBe(0)
  expect(decodeJwt(tv.stdout)).toMatchObject({ cid: 'tv', sub: ADA.login })
})

test('the password grant reads the password from standard input', async () => {
  const ask = (input) => run(command('legacy', '--username', ADA.login), { ...beside(), input })
  const [right, wrong] = await Promise.all([ask(`${ADA.password}\r\n`), ask('not-the-password')])
  expect(decodeJwt(right.stdout)).toMatchObject({ cid: 'legacy', sub: ADA.login })
  expect(wrong).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('invalid_grant') })
})

test.each([
  [BY_KEY.id, ['--private-key', 'key.pem']],
  [BY_JWT.id, ['--client-secret', BY_JWT.secret, '--auth-method', BY_JWT.authMethod]],
])('%s signs a client assertion', async (id, flags) => {
  const { stdout } = await run(command(id, '--scope', 'weather:read', ...flags), beside())
  expect(decodeJwt(stdout).cid).toBe(id)
})

test("`grantor dev` gives a user's token at once, and the demo's secrets are known", async () => {
  const dev = await launchServer(['dev'])
  const ask = (server, ...flags) => run(['token', '--issuer', dev.at(server).issuer, ...flags])
  const acr = 'urn:okta:loa:2fa:any'
  const [user, nobody, service] = await Promise.all([
    ask('org', '--client', WEB_APP.id, '--user', CLEO.login, '--acr', acr),
    ask('default', '--client', WEB_APP.id, '--user', 'eve'),
    ask('default', '--client', SERVICE.id, '--scope', 'weather:read'),
  ])
  expect(decodeJwt(user.stdout)).toMatchObject({ iss: dev.url, sub: CLEO.login, acr })
  expect(nobody).toMatchObject({ code: 1, stderr: expect.stringContaining("no user 'eve'") })
  expect(decodeJwt(service.stdout).cid).toBe(SERVICE.id)
})

test.each([
  [[SERVICE.id, '--client-secret', 'wrong'], 1, 'answered invalid_client'],
  [['legacy', '--username', ADA.login], 1, 'Give a password'],
  [['stranger'], 1, 'No config file here has the client'],
  [[''], 2, "required option '--client"],
  [[TOOL.id, '--issuer', 'http://id.test'], 2, 'https unless it is loopback'],
  [[TOOL.id, 'inspect', 'x'], 2, "put --issuer after 'inspect'"],
])('%j is refused', async (args, code, message) => {
  const result = await run(command(...args), beside())
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) })
})

test.each([
  [{ client: TOOL.id, flow: 'client_credentials' }, 'need a secret'],
  [{ client: TOOL.id, user: ADA.login }, '--user needs grantor dev'],
  [{ client: TOOL.id, redirectUri: 'https://app.test/cb' }, '--redirect-uri must be an http URL'],
  [{ client: TOOL.id, acr: 'phr' }, '--acr goes with --user'],
  [{ client: REMOTE.id }, 'has no http redirect URI on this machine'],
  [{ client: IDLE.id }, 'can use none of the flows'],
  [{ client: BOUND.id }, 'bound to a key'],
  [{ client: 'legacy' }, 'needs --username'],
  [{ client: 'legacy', username: ADA.login, flow: 'device' }, 'goes with --flow password'],
  [{ client: BY_KEY.id }, 'Give --private-key'],
  [{ client: BY_KEY.id, privateKey: EXAMPLE_FILE }, '--private-key must be a private key'],
  [{ client: BY_KEY.id, privateKey: 'missing.pem' }, 'There is no such file'],
])('the options %j are refused', async (options, message) => {
  const config = join(beside().cwd, 'grantor.json')
  const error = await token({ issuer: grantor.at().issuer, config, ...options }).catch((one) => one)
  expect(error).toBeInstanceOf(OperatorError)
  expect(error.message).toContain(message)
})

test('a redirect URI whose port is taken is named', async () => {
  const uri = `http://127.0.0.1:${grantor.server.port}/cb`
  const { code, stderr } = await run(command(TOOL.id, '--redirect-uri', uri), beside())
  expect([code, stderr]).toEqual([1, expect.stringContaining(`The port of ${uri} is in use`)])
})

test("a file's secret is for another machine only when the file is named", async () => {
  const secretFor = async (options, issuer) =>
    (await knownClient({ client: SERVICE.id, ...options }, issuer)).secret
  expect(await secretFor({}, grantor.url)).toBe(SERVICE.secret)
  expect(await secretFor({}, 'https://id.test')).toBeUndefined()
  expect(await secretFor({ config: EXAMPLE_FILE }, 'https://id.test')).toBe(SERVICE.secret)
  await expect(secretFor({ config: EXAMPLE_FILE, client: 'spaa' }, grantor.url)).rejects.toThrow(
    'There is no client "spaa"',
  )
})
