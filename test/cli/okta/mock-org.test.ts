import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { decodeJwt } from 'jose'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { parse } from 'yaml'
import { workingFolder } from '../../support/command.ts'
import { runHere } from '../../support/command-here.ts'
import { byId } from '../../support/example.ts'
import { useManagedGrantor } from '../../support/management.ts'
import { temporaryFolder } from '../../support/storage.ts'
import { applyFolder, moveIn, readIn } from '../../support/written-config.ts'
import { OKTA_PASSWORD, OKTA_TOKEN, startMockOrg } from './mock-org.ts'
import { CALLBACK, IDS, oktaObjects, SHOP_SECRET } from './okta-objects.ts'

const importFrom = (org, folder, input = OKTA_TOKEN) =>
  runHere(['import', 'okta', org.url, folder], { input, env: { OKTA_API_TOKEN: undefined } })

describe('an org that pages and throttles', () => {
  const { grantor, api } = useManagedGrantor()
  const { path: folder, remove } = temporaryFolder()
  const FILLED_IN = {
    CLIENTS_OFFICE_ONLY_SECRET: 'filled-in-by-the-operator',
    HOOKS_ENRICH_HEADERS_AUTHORIZATION: 'filled-in-by-the-operator',
  }
  let org
  let result
  let callsOfImport
  let config
  beforeAll(async () => {
    org = await startMockOrg(oktaObjects())
    result = await importFrom(org, folder)
    callsOfImport = [...org.calls]
    config = parse(readIn(folder, 'grantor.yaml'))
    await moveIn(grantor, folder, FILLED_IN)
  })
  afterAll(() => org.close().then(remove))

  const signIn = async (login) => {
    const client = { id: IDS.shop, secret: SHOP_SECRET, redirectUris: [CALLBACK] }
    const user = { login, password: OKTA_PASSWORD }
    const tokens = await grantor
      .at(IDS.orders)
      .tokens({ client, user, scope: 'openid orders:read' })
    return { ...tokens, access: decodeJwt(tokens.access_token), id: decodeJwt(tokens.id_token) }
  }

  test('is only read, and its 429s are waited out', () => {
    expect(result.stdout).toContain('Wrote 5 users, 2 groups, 2 apps, 2 authorization servers')
    expect(callsOfImport.filter((call) => !call.startsWith('GET '))).toEqual([])
    expect(result.stderr).toContain('rate limit is reached. Waiting 0 s.')
  })

  test('people keep their passwords, ids, groups and rules', async () => {
    const ada = await signIn('ada@example.com')
    expect(ada.access).toMatchObject({ uid: IDS.ada, cid: IDS.shop, sub: 'ada@example.com' })
    expect(ada.access).toMatchObject({ aud: 'api://orders', everyone: true, staff: true })
    expect([ada.id.sub, ada.expires_in]).toEqual([IDS.ada, 3600])

    const ben = await signIn('ben@example.com')
    expect([ben.access.staff, ben.expires_in]).toEqual([false, 300])
  })

  test('whom Okta kept out stays out', async () => {
    const statusOf = async (id) => (await api.ok('GET', `/users/${id}`)).status
    expect(await statusOf('00uLocked')).toBe('SUSPENDED')
    expect(await statusOf('00uGone')).toBe('DEPROVISIONED')
  })

  test('what lost a condition is inactive, or matches nothing', () => {
    expect(byId(config.clients, '0oaOffice').status).toBe('inactive')
    expect(byId(config.clients, IDS.shop)).not.toHaveProperty('status')
    const [builtIn, orders] = config.authorizationServers
    expect(builtIn).toMatchObject({ id: 'default', policies: [{ clients: 'none' }] })
    expect(orders.trustedServers).toEqual(['default'])
    expect(orders.policies[0].rules.map(({ name, status }) => [name, status])).toEqual([
      ['In the office', 'inactive'],
      ['Ben', 'active'],
      ['The rest', 'active'],
    ])
  })

  test('names stay text, and providers, hooks and origins come along', async () => {
    const namesAt = async (path) => (await api.all(path)).map(({ name }) => name).sort()
    expect((await api.ok('GET', `/apps/${IDS.shop}`)).label).toBe('Shop ${HOME}')
    expect(await namesAt('/idps')).toEqual(['Google', 'Partner'])
    expect(await namesAt('/inlineHooks')).toEqual(['Enrich'])
    expect(await namesAt('/trustedOrigins')).toEqual(['Shop'])
  })

  test.each([
    /App "Wiki \\u001b\[2J" \(0oaWiki\): Left out\. It uses SAML_2_0/,
    /App "Office only" .*Came as inactive.*network\.connection/,
    /App "Shop .*Came without this\. grantTypes\.1/,
    /Claim "boss" .*Left out.*getManagerAppUser/,
    /Group "staff" .*called "staff \(00gDirectory\)"/,
    /Inline hook "Vet" .*token hooks only/,
    /Identity provider "Apple" .*Left out/,
    /Group rules: Left out: "By department"/,
    /Network zones: Cannot read \/zones/,
    /CLIENTS_OFFICE_ONLY_SECRET: Okta did not give this secret out/,
    /Links .* 1 user/,
    /Second factors: /,
  ])('the list of what did not come along has %s, and what to do', (entry) => {
    expect(result.stdout).toMatch(new RegExp(`${entry.source}.*\n  To do: \\w`))
    expect(readIn(folder, 'left-behind.txt')).toMatch(entry)
  })

  test('secrets stand in .env alone, and a missing one stops the start', async () => {
    const elsewhere = result.stdout + result.stderr + readIn(folder, 'grantor.yaml')
    expect(elsewhere).not.toMatch(/#0123456789|google-secret|an-okta-api-token/)
    expect(readIn(folder, '.env')).not.toContain('leaked')
    for (const name of readdirSync(folder)) expect(statSync(join(folder, name)).mode & 0o77).toBe(0)
    await expect(applyFolder(grantor, folder)).rejects.toThrow('CLIENTS_OFFICE_ONLY_SECRET is not')
  })
})

describe('an import that cannot be done writes nothing', () => {
  test.each([
    ['a wrong token', {}, 'wrong', 'does not accept the API token'],
    ['no token', {}, '', 'Give a token'],
    ['users that the token may not see', { '/users': 403 }, OKTA_TOKEN, 'Cannot read /users'],
    ['an answer that is no list', { '/apps': { id: 'x' } }, OKTA_TOKEN, '/apps is not a list'],
    ['a list of something else', { '/apps': [7] }, OKTA_TOKEN, "not a list of Okta's objects"],
    ['a user without a login', { '/users': [{ id: '00u1' }] }, OKTA_TOKEN, '00u1 has no status'],
  ])('%s', async (_, objects, token, message) => {
    const org = await startMockOrg(objects)
    onTestFinished(org.close)
    const folder = workingFolder()
    const { code, stderr } = await importFrom(org, folder, token)
    expect([code, readdirSync(folder)]).toEqual([1, []])
    expect(stderr).toContain(message)
  })

  test('a folder that holds something', async () => {
    const folder = workingFolder({ 'grantor.yaml': 'mine' })
    const { stderr } = await importFrom({ url: 'http://127.0.0.1:1' }, folder)
    expect(stderr).toContain('is not empty')
    expect(readIn(folder, 'grantor.yaml')).toBe('mine')
  })
})

test('entries that clash are named, and an org without a default server gets a closed one', async () => {
  const [google] = oktaObjects()['/idps']
  const org = await startMockOrg({ '/idps': [google, { ...google, id: '0oa2', name: 'Again' }] })
  onTestFinished(org.close)
  const folder = workingFolder()
  const { stdout } = await importFrom(org, folder)
  expect(stdout).toMatch(/A mistake: grantor.yaml:\d+:\d+: identityProviders\[1\].issuer: .* twice/)
  expect(parse(readIn(folder, 'grantor.yaml')).authorizationServers).toEqual([
    { id: 'default', policies: [] },
  ])
})

describe('a hook may refuse people, so no rule admits them without it', () => {
  const ORDERS = `/authorizationServers/${IDS.orders}/policies/00pShop/rules`
  const withKey = (objects) => {
    objects['/inlineHooks'][0].channel.config.hookKeyId = 'key-1'
  }
  test.each([
    ['the hook came along', 'Ben', () => {}, undefined],
    ['the hook is gone', 'Ben', (objects) => objects['/inlineHooks'].shift(), 'inactive'],
    ['the hook came as inactive', 'Ben', withKey, 'inactive'],
    ['its rule came as inactive', 'In the office', () => {}, 'inactive'],
    ['its rule is the last', 'The rest', withKey, undefined],
  ])('%s', async (_, ruleName, change, status) => {
    const objects = oktaObjects()
    objects[ORDERS].find(({ name }) => name === ruleName).actions.token.inlineHook = { id: 'cal1' }
    change(objects)
    const org = await startMockOrg(objects)
    onTestFinished(org.close)
    const folder = workingFolder()
    const { stdout } = await importFrom(org, folder)
    const orders = byId(parse(readIn(folder, 'grantor.yaml')).authorizationServers, IDS.orders)
    expect(orders.status).toBe(status)
    expect(/server "orders" .*Came as inactive.*later rules/.test(stdout)).toBe(Boolean(status))
    if (change !== withKey) return
    expect(orders.policies[0].rules.find(({ name }) => name === ruleName).status).toBe('inactive')
  })
})
