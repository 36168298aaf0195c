import { readdirSync } from 'node:fs'
import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { run, workingFolder } from '../../support/command.ts'
import { ADA, BEN, byId, EXAMPLE_FILE, example, SERVICE } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { useHookService } from '../../support/hook-service.ts'

const service = await useHookService()

const explain = (line, flags = ['--config', EXAMPLE_FILE], options = {}) =>
  run(['explain', ...flags, ...line.split(' ')], options)
const PAYROLL = `--server payroll --client web-app --user ${BEN.login}`

describe('from a config file', () => {
  test('an allowed request shows the rules in order, the winner, lifetimes, consent and claims', async () => {
    const cwd = workingFolder()
    const { code, stdout } = await explain(`${PAYROLL} --scope openid payroll:read`, undefined, {
      cwd,
    })

    expect(code).toBe(0)
    expect(stdout).toContain(`Policy "Payroll apps"
  ✗ Rule "Admins": ben@example.com is in none of the groups [Admin]
  ✓ Rule "Staff may read" matches

Allowed by rule "Staff may read" of policy "Payroll apps"
  Scopes             openid payroll:read
  Access token       1h
  ID token           1h
  Refresh token      none
  Second factor      not needed
  Consent            not needed
`)
    expect(stdout).toMatch(/\nAccess token\n.*aud +"api:\/\/payroll".*\nID token\n.*\nUserinfo\n/s)
    expect(readdirSync(cwd)).toEqual([])
  })

  test('a refused request shows each failed condition, and exits with 1', async () => {
    const { code, stdout } = await explain(`${PAYROLL} --scope payroll:write`)

    expect(code).toBe(1)
    expect(stdout).toMatch(
      /✗ Rule "Admins".*\n.*✗ Rule "Staff may read": the scopes \[payroll:write\]/,
    )
    expect(stdout).toMatch(/Refused with access_denied\n {2}Cause .*\n {2}Fix /)
  })

  test.each([
    ['--client webapp', 'Did you mean "web-app"?'],
    ['--client web-app --server nowhere', 'There is no server "nowhere". There are [org, default'],
    ['--client web-app --user ada@example.org', 'Did you mean "ada@example.com"?'],
    ['--client web-app --grant magic', 'There is no grant type "magic"'],
    ['--client web-app --grant authorization_code', 'needs --user'],
    ['--json', '--client'],
  ])('%s cannot be answered, and exits with 2', async (line, message) => {
    const result = await explain(line)

    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) })
  })

  test('a broken file does not pass for a refusal', async () => {
    const cwd = workingFolder({ 'grantor.yaml': 'clints: []' })

    expect(await explain('--client spa', [], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('clints'),
    })
  })
})

describe('from a database', () => {
  const grantor = useGrantor(
    example((config) => {
      config.users = [{ ...ADA, profile: { department: 'R\x1b[2J\x9b\u202eD' } }]
      config.hooks = [{ name: 'Enrich', url: service.url }]
      const rule = { name: 'Brief', accessTokenLifetime: '10m', refreshTokenLifetime: '30d' }
      const policies = [{ name: 'Everybody', rules: [rule] }]
      Object.assign(byId(config.authorizationServers, 'default'), { hook: 'Enrich', policies })
      byId(config.authorizationServers, 'modern').claims = [
        { name: 'sub', token: 'access', value: 'user.email' },
        { name: 'rank', token: 'id', value: 'Convert.toInt(user.email)', alwaysInclude: false },
      ]
    }),
  )
  const ask = (line) => explain(line, [...grantor.storage.flags, '--url', grantor.url])
  const ADA_ASKS = `--client web-app --user ${ADA.login}`
  const SCOPE = 'openid profile groups photos:read offline_access'
  const steady = ({ jti: _jti, auth_time: _time, at_hash: _hash, iat, exp, ...claims }) => ({
    ...claims,
    lifetime: exp - iat,
  })

  async function everythingStored() {
    await grantor.events()
    const tables = await grantor.queries.introspection.getTables()
    return Promise.all(
      tables.map(({ name }) => grantor.queries.selectFrom(name).selectAll().execute()),
    )
  }

  test('it stores nothing, calls no hook, and foretells the real tokens', async () => {
    await grantor.at().clientCredentials(SERVICE, 'weather:read')
    const before = await everythingStored()
    const { code, stdout } = await ask(`${ADA_ASKS} --json --scope ${SCOPE}`)
    const { claims, ...decision } = JSON.parse(stdout)

    expect(code).toBe(0)
    expect(await everythingStored()).toEqual(before)
    expect(service.calls).toHaveLength(1)
    expect(stdout).not.toMatch(/[\x9b\u202e]/)
    expect(decision).toEqual({
      allowed: true,
      policies: [{ name: 'Everybody', failed: [], rules: [{ name: 'Brief', failed: [] }] }],
      policy: 'Everybody',
      rule: 'Brief',
      secondFactor: { step: 'none', methods: [] },
      scopes: SCOPE.split(' '),
      lifetimes: {
        accessToken: 600,
        idToken: 3600,
        refreshToken: { absolute: 2_592_000, idle: 604_800 },
      },
      consent: ['photos:read'],
      hook: 'Enrich',
      userinfoFailure: null,
    })
    const tokens = await grantor.at().tokens({ scope: SCOPE })
    expect(steady(claims.accessToken)).toEqual(steady(decodeJwt(tokens.access_token)))
    expect(steady(claims.idToken)).toEqual(steady(decodeJwt(tokens.id_token)))
    expect(claims.userinfo).toEqual((await grantor.at().userinfo(tokens.access_token)).body)
  })

  test('it knows an earlier consent, explains a refresh, and prints a profile as text', async () => {
    await grantor.at().tokens({ scope: SCOPE })
    const { stdout } = await ask(`${ADA_ASKS} --grant refresh_token --scope openid photos:read`)

    expect(stdout).toMatch(
      /Refresh token +30d, or 7d unused\n +Consent +not needed\n +Token hook +"Enrich"/,
    )
    expect(stdout).toContain(String.raw`"R\u001b[2J\u009b\u202eD"`)
  })

  test.each([
    ['a policy', 'payroll', 'payroll:read'],
    ['a claim', 'modern', 'weather:read'],
  ])('a refusal by %s has the error, cause and fix of the real one', async (_, server, scope) => {
    const { code, stdout } = await ask(
      `--client ${SERVICE.id} --server ${server} --scope ${scope} --json`,
    )
    const { error, cause, fix } = grantor.logOf(
      await grantor.at(server).clientCredentials(SERVICE, scope),
    )

    expect(code).toBe(1)
    expect(JSON.parse(stdout)).toMatchObject({ allowed: false, error, cause, fix })
  })

  test('a claim that fails only userinfo is shown, and refuses nothing', async () => {
    const { code, stdout } = await ask(`${ADA_ASKS} --server modern --scope openid`)

    expect(await grantor.at('modern').tokens()).toHaveProperty('id_token')
    expect(code).toBe(0)
    expect(stdout).toMatch(/Userinfo would fail\n +Cause +The claim "rank" failed/)
  })
})
