import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { stringify } from 'yaml'
import { CURL_LINE, pasteCurlLine } from '../../support/banner.ts'
import { launchServer, workingFolder } from '../../support/command.ts'
import { refusalOf } from '../../support/command-refusal.ts'
import { lastAnswer, startRun } from '../../support/debugger.ts'
import { ADA, SERVICE, WEB_APP } from '../../support/example.ts'
import { API_TOKEN, Api } from '../../support/management.ts'
import { curlPath } from '../../support/programs.ts'
import { send, UserAgent } from '../../support/user-agent.ts'

const NO_SECRET = { GRANTOR_SECRET: undefined }

const withScopes = (...names) => ({
  clients: [SERVICE],
  authorizationServers: [{ id: 'default', scopes: names.map((name) => ({ name })) }],
})

describe.runIf(curlPath)('the banner', () => {
  test('without a config it shows the issuer, demo data that works, and a curl line', async () => {
    const cwd = workingFolder()
    const dev = await launchServer(['dev'], { cwd, env: NO_SECRET })
    const { issuer } = dev.at()
    await dev.printed(CURL_LINE)
    expect(dev.stdout).toContain(`Issuer\n  ${issuer}\n`)
    expect(decodeJwt((await pasteCurlLine(dev.stdout)).access_token).iss).toBe(issuer)

    const [, login, password] = /Users\n +(\S+) +password (\S+)/.exec(dev.stdout)
    const [, id, secret, uri] = /(\S+) +web +secret (\S+)\s+redirect URI (\S+)/.exec(dev.stdout)
    const client = { id, secret, redirectUris: [uri] }
    const tokens = await dev.at().tokens({ client, user: { login, password } })
    expect(decodeJwt(tokens.access_token).sub).toBe(login)

    expect(dev.stdout).toMatch(/Clients for other flows\n +tv \(device\)/)
    expect(dev.stdout).not.toContain('…')

    // Its requests need a package of Fastify's that the bundle leaves out.
    const choices = { client: SERVICE.id, flow: 'client_credentials', scopes: ['weather:read'] }
    expect(lastAnswer(await startRun(dev, new UserAgent(), choices))).toContain('access_token')

    expect(await dev.stop('SIGINT')).toBe(0)
    expect(dev.stderr).toBe('')
    expect(readdirSync(cwd)).toEqual([])
  })

  test('with a config it shows no secret, and a curl line for a client that can use it', async () => {
    const config = withScopes("it's&$(odd)")
    config.users = [{ ...ADA, login: 'dora@example.com' }]
    config.clients.unshift(
      { ...SERVICE, id: 'retired', status: 'inactive' },
      { ...SERVICE, id: 'by-form', authMethod: 'client_secret_post' },
    )
    const dev = await launchServer(['dev'], { cwd: workingFolder({ 'grantor.json': config }) })
    await dev.printed(CURL_LINE)
    expect(dev.stdout).toContain('dora@example.com')
    for (const text of [ADA.password, SERVICE.secret, ADA.login, WEB_APP.id]) {
      expect(dev.stdout).not.toContain(text)
    }
    const answer = await pasteCurlLine(dev.stdout, { CLIENT_SECRET: SERVICE.secret })
    expect(answer.scope).toBe("it's&$(odd)")
  })
})

test('it reapplies the file when it or the .env changes, and keeps the last good one', async () => {
  const cwd = workingFolder({ 'grantor.yaml': stringify(withScopes('first')) })
  const file = join(cwd, 'grantor.yaml')
  const dev = await launchServer(['dev'], { cwd })
  const statusFor = async (scope) => (await dev.at().clientCredentials(SERVICE, scope)).status
  expect(await statusFor('second')).toBe(400)

  writeFileSync(file, stringify(withScopes('second')))
  await dev.printed(/Applied grantor\.yaml/)
  expect([await statusFor('first'), await statusFor('second')]).toEqual([400, 200])

  writeFileSync(file, `usres: []\n${stringify(withScopes('third'))}`)
  await dev.printed(/grantor\.yaml:1:1: usres: .*"users".*\n.*last good configuration/)
  rmSync(file)
  await dev.printed(/There is no such file/)
  expect([await statusFor('second'), await statusFor('third')]).toEqual([200, 400])

  // As editors save that write aside and then rename.
  writeFileSync(`${file}~`, stringify(withScopes('third')))
  renameSync(`${file}~`, file)
  await dev.printed(/Applied[\s\S]+Applied/)
  expect(await statusFor('third')).toBe(200)

  writeFileSync(file, stringify(withScopes('${TEST_SCOPE}')))
  await dev.printed(/TEST_SCOPE is not set/)
  writeFileSync(join(cwd, '.env'), 'TEST_SCOPE=fourth\n')
  await expect.poll(() => statusFor('fourth')).toBe(200)
})

test('a mistake in the file stops the start, and no data folder is made', async () => {
  const cwd = workingFolder({ 'grantor.yaml': 'clents: []\n' })
  expect(await refusalOf(['dev', '--port', '0', '--data', 'data'], { cwd })).toContain(
    ':1:1: clents',
  )
  expect(existsSync(join(cwd, 'data'))).toBe(false)
})

test('with --data it keeps its state, which `serve` refuses for its public passwords', async () => {
  const options = { cwd: workingFolder(), env: { ...NO_SECRET, GRANTOR_API_TOKEN: API_TOKEN } }
  const first = await launchServer(['dev', '--data', 'data'], options)
  const tokens = await first.at().tokens({ scope: 'openid offline_access' })
  await new Api(first).ok('POST', '/users/ben', { profile: { lastName: 'Edited' } })
  await new Api(first).ok('DELETE', '/oauth2/v1/clients/tv')
  await first.stop()

  const second = await launchServer(['dev', '--data', 'data'], options)
  expect((await second.at().refresh(WEB_APP, tokens.refresh_token)).status).toBe(200)
  await second.printed(/the stored demo data.*ada-test-password-1/s)
  // Neither the start nor a reset applies the demo again.
  expect((await send(`${second.url}/dev/controls/reset`, { method: 'POST' })).status).toBeLessThan(
    300,
  )
  expect((await new Api(second).ok('GET', '/users/ben')).profile.lastName).toBe('Edited')
  expect((await new Api(second).get('/apps/tv')).status).toBe(404)
  await second.stop()

  expect(await refusalOf(['serve', '--port', '0', '--data', 'data'], options)).toContain(
    'demo data',
  )
})

test('it puts no demo data into a database that has real data', async () => {
  const cwd = workingFolder({ 'real.json': withScopes('real') })
  await (await launchServer(['dev', '--data', 'data', '--config', 'real.json'], { cwd })).stop()

  const dev = await launchServer(['dev', '--data', 'data'], { cwd })
  expect((await dev.at().clientCredentials(SERVICE, 'real')).status).toBe(200)
  expect((await dev.at().post('introspect', WEB_APP, { token: 'any' })).status).not.toBe(200)
})
