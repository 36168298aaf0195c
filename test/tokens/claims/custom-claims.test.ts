import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { ADA, BEN, byId, example, SERVICE, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

// With Everyone, Ben is in 101 groups.
const TEAMS = Array.from({ length: 100 }, (_, index) => `team-${index}`)

const config = (claims = [], groupsClaim = undefined) =>
  example((config) => {
    const profile = { firstName: 'Ada', level: 7, retired: false, tags: ['a'], desk: { floor: 2 } }
    config.users = [
      { ...ADA, profile, groups: ['IT-Ops', 'it-dev', 'Audit'] },
      { ...BEN, groups: TEAMS },
    ]
    Object.assign(byId(config.clients, WEB_APP.id), { profile: { tier: 'gold' }, groupsClaim })
    const scopes = [{ name: 'read' }, { name: 'write' }, { name: 'groups' }]
    config.authorizationServers = [{ id: 'default', signingAlgorithm: 'ES256', scopes, claims }]
  })

const grantor = useGrantor(config())
const browsers = new Map([ADA, BEN].map((user) => [user, new UserAgent()]))

const inAccessToken = (name, source) => ({ name, token: 'access', ...source })
const configure = (...claims) => grantor.apply(config(claims))

async function redeem({ user = ADA, server = 'default', ...options } = {}) {
  return (
    await grantor.at(server).authorize({ user, browser: browsers.get(user), ...options })
  ).redeem()
}
const accessClaims = async (options) => decodeJwt((await redeem(options)).body.access_token)
const machineToken = () => grantor.at().clientCredentials(SERVICE, 'read')

async function everywhere(options) {
  const { body } = await redeem(options)
  const userinfo = await grantor.at(options?.server).userinfo(body.access_token)
  return {
    access: decodeJwt(body.access_token),
    id: decodeJwt(body.id_token),
    userinfo: userinfo.body,
  }
}

describe('a group filter', () => {
  test('ignores case unless it is a pattern, which must match the whole name', async () => {
    await configure(
      inAccessToken('starts', { groups: { startsWith: 'It-' } }),
      inAccessToken('equals', { groups: { equals: 'AUDIT' } }),
      inAccessToken('contains', { groups: { contains: 'IT' } }),
      inAccessToken('pattern', { groups: { matches: 'IT.*' } }),
      inAccessToken('part', { groups: { matches: 'Ops' } }),
      inAccessToken('literal', { groups: { contains: '.*' } }),
      inAccessToken('all', { groups: { matches: '.*' } }),
    )
    const claims = await accessClaims()

    expect(claims.starts.toSorted()).toEqual(['IT-Ops', 'it-dev'])
    expect(claims.equals).toEqual(['Audit'])
    expect(claims.contains.toSorted()).toEqual(['Audit', 'IT-Ops', 'it-dev'])
    expect(claims.pattern).toEqual(['IT-Ops'])
    expect(claims.all.toSorted()).toEqual(['Audit', 'Everyone', 'IT-Ops', 'it-dev'])
    expect(claims).not.toHaveProperty('part')
    expect(claims).not.toHaveProperty('literal')
  })

  test('may match 100 groups', async () => {
    await configure(inAccessToken('teams', { groups: { startsWith: 'team' } }))

    expect((await accessClaims({ user: BEN })).teams).toHaveLength(100)
  })

  test('refuses the token at 101, and only the owner learns which claim it was', async () => {
    await configure(inAccessToken('memberships', { groups: { matches: '.*' } }))
    const response = await redeem({ user: BEN })

    expect(response).toMatchObject({ status: 400, body: { error: 'server_error' } })
    expect(response.text).not.toContain('memberships')
    expect(grantor.logOf(response).cause).toMatch(/"memberships".*101 groups.*limit is 100/)
    const [event] = await grantor.events({ requestId: response.requestId })
    expect(event.debugContext.debugData.claim).toBe('memberships')
  })

  test('has a limit that can be raised or lowered', async () => {
    await configure(inAccessToken('all', { groups: { matches: '.*', limit: 101 } }))
    expect((await accessClaims({ user: BEN })).all).toHaveLength(101)

    await configure(inAccessToken('all', { groups: { matches: '.*', limit: 3 } }))
    expect((await redeem()).body.error).toBe('server_error')
  })
})

describe('an expression', () => {
  test('reads the user, the client, the organization and the scopes, and keeps its type', async () => {
    const cases = [
      ['level', 'user.level', 7],
      ['retired', 'user.retired', false],
      ['zero', '0', 0],
      ['tags', 'user.tags', ['a']],
      ['desk', 'user.desk', { floor: 2 }],
      ['mail', 'user.email', ADA.login],
      ['account', 'appuser.userName', ADA.login],
      ['state', 'user.getInternalProperty("status")', 'ACTIVE'],
      ['app', 'app.clientId + "/" + app.profile.tier', 'web-app/gold'],
      ['org', 'org.name', 'Grantor'],
      ['scope', 'String.replace(Arrays.toCsvString(access.scope), ",", " ")', 'openid read'],
      ['https://example.com/role', 'isMemberOfGroupName("IT-Ops") ? "admin" : "user"', 'admin'],
      ['constructor', '"own"', 'own'],
    ]
    await configure(...cases.map(([name, value]) => inAccessToken(name, { value })))
    const claims = await accessClaims({ scope: 'openid read' })

    for (const [name, , expected] of cases) expect(claims[name], name).toEqual(expected)
  })

  test('that gives null, an empty list or blank text leaves its claim out', async () => {
    const values = ['user.missing', 'null', '{}', '""', 'user.missing + " " + user.absent']
    await configure(...values.map((value, index) => inAccessToken(`empty${index}`, { value })))

    expect(Object.keys(await accessClaims()).join()).not.toContain('empty')
  })

  test('that fails refuses the token, and leaves the code unspent', async () => {
    await configure(inAccessToken('rank', { value: 'Convert.toInt(user.firstName)' }))
    const flow = await grantor.at().authorize({ browser: browsers.get(ADA) })
    const response = await flow.redeem()

    expect(response).toMatchObject({ status: 400, body: { error: 'server_error' } })
    expect(grantor.logOf(response).cause).toMatch(/"rank" failed: at character \d+/)
    await configure(inAccessToken('rank', { value: 'Convert.toInt(user.level)' }))
    expect(decodeJwt((await flow.redeem()).body.access_token).rank).toBe(7)
  })

  test('is evaluated again at a refresh, with the narrowed scopes', async () => {
    await configure(inAccessToken('edition', { value: '1' }))
    const { body } = await redeem({ scope: 'read write offline_access' })
    await configure(
      inAccessToken('edition', { value: '2' }),
      inAccessToken('writer', { value: 'true', scopes: ['write'] }),
    )
    const refreshed = await grantor.at().refresh(WEB_APP, body.refresh_token, { scope: 'read' })

    expect(decodeJwt(refreshed.body.access_token).edition).toBe(2)
    expect(decodeJwt(refreshed.body.access_token)).not.toHaveProperty('writer')
  })
})

test.each([
  ['openid', undefined],
  ['openid read', true],
  ['openid write', true],
])('one of its scopes is enough for a claim: with "%s" it is %s', async (scope, expected) => {
  const source = { value: 'true', scopes: ['read', 'write'] }
  await configure(inAccessToken('member', source), { name: 'member', token: 'id', ...source })
  const { access, id, userinfo } = await everywhere({ scope })

  expect([access.member, id.member, userinfo.member]).toEqual([expected, expected, expected])
})

test('each claim goes to its own token, and userinfo has every ID claim', async () => {
  await configure(
    inAccessToken('forApi', { value: '1' }),
    { name: 'forApp', token: 'id', value: '2' },
    { name: 'forUserinfo', token: 'id', value: '3', alwaysInclude: false },
  )
  const { access, id, userinfo } = await everywhere()
  const custom = (claims) => Object.keys(claims).filter((name) => name.startsWith('for'))

  expect(custom(access)).toEqual(['forApi'])
  expect(custom(id)).toEqual(['forApp'])
  expect(custom(userinfo)).toEqual(['forApp', 'forUserinfo'])
})

test('a failing claim that only userinfo has fails userinfo alone', async () => {
  const value = 'Convert.toInt(user.firstName)'
  await configure({ name: 'rank', token: 'id', value, alwaysInclude: false })
  const response = await grantor.at().userinfo((await redeem()).body.access_token)

  expect(response).toMatchObject({ status: 400, body: { error: 'server_error' } })
  expect(grantor.logOf(response).cause).toContain('"rank"')
})

test('a machine token has the claims that need no user, and no others', async () => {
  await configure(
    inAccessToken('app', { value: 'app.clientId' }),
    inAccessToken('mail', { value: 'user.email' }),
    inAccessToken('groups', { groups: { matches: '.*' } }),
  )
  const claims = decodeJwt((await machineToken()).body.access_token)

  expect(claims.app).toBe(SERVICE.id)
  expect(claims).not.toHaveProperty('mail')
  expect(claims).not.toHaveProperty('groups')
})

describe("the access token's sub", () => {
  test('can be edited, and the ID token and userinfo keep the user id', async () => {
    await configure(inAccessToken('sub', { value: 'appuser != null ? user.firstName : "robot"' }))
    const { access, id, userinfo } = await everywhere()

    expect(access.sub).toBe('Ada')
    expect([id.sub, userinfo.sub]).toEqual([access.uid, access.uid])
    expect(decodeJwt((await machineToken()).body.access_token).sub).toBe('robot')
  })

  test.each(['user.email', '""', '42', '{"a"}'])('refuses a machine token as %s', async (value) => {
    await configure(inAccessToken('sub', { value }))
    const response = await machineToken()

    expect(response).toMatchObject({ status: 400, body: { error: 'server_error' } })
    expect(grantor.logOf(response).cause).toContain('"sub"')
  })
})

describe("the org server's groups claim", () => {
  const asked = { server: 'org', scope: 'openid groups' }

  test('is in the ID token and userinfo of its own app, with the groups scope', async () => {
    await grantor.apply(config([], { groups: { equals: 'Audit' } }))
    const { access, id, userinfo } = await everywhere(asked)

    expect([id.groups, userinfo.groups]).toEqual([['Audit'], ['Audit']])
    expect(access).not.toHaveProperty('groups')
    for (const change of [{ scope: 'openid' }, { client: SPA }, { server: 'default' }]) {
      const other = await everywhere({ ...asked, ...change })
      expect({ ...other.id, ...other.userinfo }).not.toHaveProperty('groups')
    }
  })

  test('may have another name and an expression', async () => {
    await grantor.apply(config([], { name: 'roles', value: 'Groups.startsWith("OKTA", "Au", 10)' }))

    expect((await everywhere(asked)).id.roles).toEqual(['Audit'])
  })

  test('has the same limit', async () => {
    await grantor.apply(config([], { groups: { matches: '.*' } }))
    const response = await redeem({ ...asked, user: BEN })

    expect(response.body.error).toBe('server_error')
    expect(grantor.logOf(response).cause).toMatch(/"groups".*101 groups/)
  })
})
