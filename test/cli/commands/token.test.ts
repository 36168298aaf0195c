import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { knownClient } from '../../../src/cli/token/known-client.ts'
import { launch, launchServer, run, workingFolder } from '../../support/command.ts'
import { ADA, EXAMPLE_FILE, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { send, UserAgent } from '../../support/user-agent.ts'

const BY_FORM = { ...SERVICE, id: 'by-form', authMethod: 'client_secret_post' }
const TOOL = { id: 'tool', type: 'native', redirectUris: ['app:/cb', 'http://127.0.0.1/cb'] }
const REMOTE = { id: 'remote', type: 'spa', redirectUris: ['https://app.test/cb'] }
const CONFIG = example((config) => config.clients.push(BY_FORM, TOOL, REMOTE))

const grantor = useGrantor(CONFIG)

const command = (client, ...flags) => [
  'token',
  ...['--issuer', grantor.at().issuer, '--client', client, ...flags],
]
// With no PATH, no browser is opened.
const beside = () => ({
  cwd: workingFolder({ 'grantor.json': CONFIG }),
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

test("`grantor dev` gives a user's token at once, and the demo's secrets are known", async () => {
  const dev = await launchServer(['dev'])
  const ask = (server, ...flags) => run(['token', '--issuer', dev.at(server).issuer, ...flags])
  const [user, nobody, service] = await Promise.all([
    ask('org', '--client', WEB_APP.id, '--user', ADA.login),
    ask('default', '--client', WEB_APP.id, '--user', 'eve'),
    ask('default', '--client', SERVICE.id, '--scope', 'weather:read'),
  ])
  expect(decodeJwt(user.stdout)).toMatchObject({ iss: dev.url, sub: ADA.login })
  expect(nobody).toMatchObject({ code: 1, stderr: expect.stringContaining("no user 'eve'") })
  expect(decodeJwt(service.stdout).cid).toBe(SERVICE.id)
})

test.each([
  [[SERVICE.id, '--client-secret', 'wrong'], 1, 'answered invalid_client'],
  [[TOOL.id, '--flow', 'client_credentials'], 1, 'need a secret'],
  [[TOOL.id, '--user', ADA.login], 1, '--user needs grantor dev'],
  [[TOOL.id, '--redirect-uri', 'https://app.test/cb'], 1, 'must be an http URL on 127.0.0.1'],
  [[REMOTE.id], 1, 'has no http redirect URI on this machine'],
  [['legacy'], 1, 'has none of the grant types'],
  [['stranger'], 1, 'No config file here has the client'],
  [[''], 2, "required option '--client"],
  [[TOOL.id, '--issuer', 'http://id.test'], 2, 'https unless it is loopback'],
  [[TOOL.id, 'inspect', 'x'], 2, "put --issuer after 'inspect'"],
])('%j is refused', async (args, code, message) => {
  const result = await run(command(...args), beside())
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) })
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
