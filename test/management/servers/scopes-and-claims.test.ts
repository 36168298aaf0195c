import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  ADA,
  APP,
  accessClaims,
  claimBody,
  ruleBody,
  self,
  serverBody,
  useServers,
} from '../../support/managed-servers.ts'
import { refusalOf } from '../../support/management.ts'
import { send } from '../../support/user-agent.ts'

const { grantor, api, newServer, eventsOf } = useServers()
const named = async (path, name) => (await api.all(path)).find((part) => part.name === name)

/** For the tests that change nothing. */
let shared
beforeAll(async () => {
  shared = await newServer()
  await api.ok('POST', `${shared.path}/claims`, claimBody({ name: 'taken' }))
})

describe('a scope', () => {
  test('can be asked for once it is added, and no more once it is deleted', async () => {
    const { server, path, forWorker } = await newServer()
    const body = {
      name: 'write',
      consent: 'FLEXIBLE',
      metadataPublish: 'ALL_CLIENTS',
      default: true,
    }

    const made = await api.post(`${path}/scopes`, { ...body, displayName: '', description: null })

    expect(made.body).toMatchObject({ ...body, id: expect.stringMatching(/^scp/), system: false })
    expect(await eventsOf(made)).toEqual(['oauth2.scope.created'])
    expect(accessClaims(await forWorker('')).scp).toEqual(['write'])
    expect((await send(server._links.metadata[0].href)).body.scopes_supported).toContain('write')

    expect(await eventsOf(await api.delete(self(made.body)))).toEqual(['oauth2.scope.deleted'])
    expect((await forWorker('write')).body.error).toBe('invalid_scope')
    expect(refusalOf(await api.get(self(made.body)))).toMatch(/^404 .*OAuth2Scope/)
  })

  test('keeps its id, claims and rules through a rename, and has times of its own', async () => {
    const { path, scope, policy, rule, forWorker } = await newServer()
    await api.ok('POST', `${path}/claims`, claimBody({ conditions: { scopes: ['read'] } }))
    await api.ok('PUT', self(rule), ruleBody({ scopes: { include: ['read'] } }))
    grantor.advance('1m')

    const renamed = await api.ok('PUT', self(scope), { name: 'view' })

    const lastUpdated = new Date(grantor.now()).toISOString()
    expect(renamed).toEqual({ ...scope, name: 'view', lastUpdated })
    expect(await api.ok('GET', self(policy))).toEqual(policy)
    expect(accessClaims(await forWorker('view')).tier).toBe('gold')
    expect(refusalOf(await api.delete(self(scope)))).toMatch(
      /^400 .*named by the claim "tier" and the rule "Rule"/,
    )
  })

  test('that is built in can be adjusted, but not renamed, hidden or deleted', async () => {
    const { path } = await newServer()
    const email = await named(`${path}/scopes`, 'email')
    expect(email).toMatchObject({ system: true, metadataPublish: 'ALL_CLIENTS' })

    const put = await api.put(self(email), { ...email, consent: 'REQUIRED' })

    expect(put.body).toEqual({ ...email, consent: 'REQUIRED' })
    expect(await eventsOf(put)).toEqual(['oauth2.scope.updated'])
    expect(refusalOf(await api.put(self(email), { name: 'mail' }))).toMatch(/keeps its name/)
    const hidden = { ...email, metadataPublish: 'NO_CLIENTS' }
    expect(refusalOf(await api.put(self(email), hidden))).toMatch(/always published/)
    expect(refusalOf(await api.delete(self(email)))).toMatch(/cannot be deleted/)
  })

  test('is found by q and filter', async () => {
    const names = async (query) =>
      (await api.all(`${shared.path}/scopes?limit=1&${query}`)).map(({ name }) => name).sort()

    expect(await names('q=o')).toEqual(['offline_access', 'openid'])
    expect(await names('filter=system eq false')).toEqual(['read'])
  })

  test.each([
    [{ name: 'read' }, /name: An object with this field already exists/],
    [{ name: 'openid' }, /name: An object with this field already exists/],
    [{ name: 'okta.users.manage' }, /reserved/],
    [{ name: 'two words' }, /without spaces/],
    [{ name: 'x', consent: 'ADMIN' }, /consent: "ADMIN" is not valid/],
  ])('is refused as %j', async (body, problem) => {
    expect(refusalOf(await api.post(`${shared.path}/scopes`, body))).toMatch(problem)
  })
})

describe('a claim', () => {
  test('shows in the next token while it is active', async () => {
    const { path, forWorker } = await newServer()
    const tier = async () => accessClaims(await forWorker()).tier

    const body = claimBody({ conditions: {}, alwaysIncludeInToken: false })
    const claim = await api.ok('POST', `${path}/claims`, body)
    expect(claim).toMatchObject({ ...claimBody(), status: 'ACTIVE', alwaysIncludeInToken: true })
    expect(await tier()).toBe('gold')

    const put = await api.put(self(claim), { ...claim, status: 'INACTIVE' })
    expect(await eventsOf(put)).toEqual(['oauth2.claim.updated'])
    expect(await tier()).toBeUndefined()

    await api.ok('PUT', self(claim), { ...claim, value: '"silver"' })
    expect(await tier()).toBe('silver')

    await api.ok('DELETE', self(claim))
    expect(await tier()).toBeUndefined()
  })

  test('of groups has a filter, and keeps its limit', async () => {
    const { path, forUser } = await newServer()
    const body = claimBody({ valueType: 'GROUPS', group_filter_type: 'STARTS_WITH', value: 'st' })
    const claim = await api.ok('POST', `${path}/claims`, { ...body, grantor: { limit: 5 } })

    expect(await api.ok('PUT', self(claim), body)).toMatchObject({ ...body, grantor: { limit: 5 } })
    expect(accessClaims(await forUser()).tier).toEqual(['Staff'])
  })

  test.each([
    ['okta', ADA.login],
    ['standard', ADA.id],
  ])(
    'named sub is editable, and with profile %s starts as what tokens have',
    async (profile, usual) => {
      const { path, at } = await newServer({ grantor: { profile, signingAlgorithm: 'ES256' } })
      const sub = await named(`${path}/claims`, 'sub')
      const subject = async () =>
        decodeJwt((await at.tokens({ client: APP, user: ADA })).access_token).sub
      expect(await subject()).toBe(usual)

      const put = await api.put(self(sub), { ...sub, value: `(${sub.value}) + "!"` })

      expect(put.body).toMatchObject({ id: sub.id, system: true })
      expect(await eventsOf(put)).toEqual(['oauth2.claim.updated'])
      expect(await subject()).toBe(`${usual}!`)
      expect(refusalOf(await api.put(self(sub), { ...sub, name: 'who' }))).toMatch(/keeps its name/)
      expect(refusalOf(await api.delete(self(sub)))).toMatch(/cannot be deleted/)
      expect(await api.ok('PUT', self(sub), sub)).toEqual(sub)
    },
  )

  test('that is standard can be moved in and out of the ID token, and no more', async () => {
    const { path, forUser } = await newServer()
    const given = await named(`${path}/claims`, 'given_name')
    const name = await named(`${path}/claims`, 'name')
    expect([given, name]).toMatchObject([
      { system: true, valueType: 'SYSTEM', alwaysIncludeInToken: false },
      { system: true, valueType: 'SYSTEM', alwaysIncludeInToken: true },
    ])

    const put = await api.put(self(given), { ...given, alwaysIncludeInToken: true })
    await api.ok('PUT', self(name), { ...name, alwaysIncludeInToken: false })
    await api.ok('PUT', path, serverBody())

    expect(await eventsOf(put)).toEqual(['oauth2.claim.updated'])
    const claims = decodeJwt((await forUser(ADA, 'openid profile')).body.id_token)
    expect([claims.given_name, claims.name]).toEqual(['Ada', undefined])
    for (const changes of [{ status: 'INACTIVE' }, { value: '"x"' }, { name: 'first' }]) {
      const refused = await api.put(self(given), { ...given, ...changes })
      expect(refusalOf(refused)).toMatch(/only alwaysIncludeInToken/)
    }
    expect(refusalOf(await api.delete(self(given)))).toMatch(/cannot be deleted/)
  })

  test('stops a profile that reserves its name', async () => {
    const { path } = await newServer()
    await api.ok('POST', `${path}/claims`, claimBody({ name: 'scope' }))

    const refused = await api.put(path, serverBody({ grantor: { profile: 'standard' } }))

    expect(refusalOf(refused)).toMatch(/^400 .*claims.0.name: The server sets "scope"/)
  })

  test.each([
    [{ name: 'iss' }, / name: The server sets "iss"/],
    [{ name: 'sub' }, /name: An object with this field already exists/],
    [{ name: 'taken' }, /name: An object with this field already exists/],
    [{ value: 'user.(' }, /value: At character/],
    [{ value: null }, /needs a value/],
    [{ valueType: 'SYSTEM' }, /EXPRESSION or GROUPS/],
    [{ valueType: 'GROUPS' }, /needs a filter type/],
    [{ valueType: 'GROUPS', group_filter_type: 'REGEX', value: '(' }, /At character/],
    [{ conditions: { scopes: ['reed'] } }, /no scope "reed"/],
    [{ conditions: { clients: ['app'] } }, /conditions.clients: Grantor does not implement/],
  ])('is refused with %j', async (changes, problem) => {
    const refusal = refusalOf(await api.post(`${shared.path}/claims`, claimBody(changes)))

    expect(refusal).toMatch(/^400 E0000001/)
    expect(refusal).toMatch(problem)
  })
})
