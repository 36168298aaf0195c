import { beforeAll, describe, expect, test } from 'vitest'
import { EVERYONE, findGroup } from '../../../src/directory/groups.ts'
import { accessPatch, add, commands, useHookService } from '../../support/hook-service.ts'
import {
  ADA,
  APP,
  accessClaims,
  BEN,
  CONFIG,
  policyBody,
  ruleBody,
  self,
  useServers,
} from '../../support/managed-servers.ts'
import { refusalOf } from '../../support/management.ts'

const service = await useHookService()
const hooks = [{ name: 'Enrich', url: service.url }]
const { grantor, api, newServer, eventsOf } = useServers({ ...CONFIG, hooks })

const lasting = (minutes) => ({ actions: { token: { accessTokenLifetimeMinutes: minutes } } })
const orderOf = async (path) =>
  (await api.all(`${path}?limit=2`)).map(({ priority, name }) => `${priority} ${name}`)

let shared
beforeAll(async () => {
  shared = await newServer()
})

describe('a policy', () => {
  test('is tried in the order of its priority, while it is active', async () => {
    const { path, policy, forWorker } = await newServer()
    const lifetime = async () => (await forWorker()).body.expires_in
    const body = policyBody({ name: 'First', description: 'Short', priority: 1 })
    const first = await api.ok('POST', `${path}/policies`, body)
    await api.ok('POST', `${self(first)}/rules`, ruleBody({}, lasting(5)))
    await api.ok('POST', `${path}/policies`, policyBody({ name: 'Last', priority: 99 }))

    expect(first).toMatchObject({ ...body, id: expect.stringMatching(/^00p/), status: 'ACTIVE' })
    expect(await orderOf(`${path}/policies`)).toEqual(['1 First', '2 Policy', '3 Last'])
    expect(await lifetime()).toBe(300)

    const deactivated = await api.post(first._links.deactivate.href)
    expect(await eventsOf(deactivated)).toEqual(['policy.lifecycle.deactivate'])
    expect(await lifetime()).toBe(3600)

    await api.ok('PUT', self(first), { ...first, name: 'Moved', priority: 2 })
    expect(await orderOf(`${path}/policies`)).toEqual(['1 Policy', '2 Moved', '3 Last'])
    expect(await lifetime()).toBe(3600)

    await api.ok('DELETE', self(policy))
    expect(await lifetime()).toBe(300)
  })

  test.each([
    [['ALL_CLIENTS'], [true, true]],
    [['app'], [false, true]],
    [[], [false, false]],
  ])('for the clients %j admits the worker and the app: %j', async (include, admitted) => {
    const { policy, forWorker, forUser } = await newServer()

    const put = await api.ok(
      'PUT',
      self(policy),
      policyBody({ conditions: { clients: { include } } }),
    )

    expect(put.conditions.clients.include).toEqual(include)
    expect([await forWorker(), await forUser()].map(({ status }) => status === 200)).toEqual(
      admitted,
    )
  })

  test.each([
    [{ name: 'Policy' }, /name: An object with this field already exists/],
    [{ type: 'PASSWORD' }, /implements only OAUTH_AUTHORIZATION_POLICY/],
    [{ priority: 0 }, /priority: Must be at least 1/],
    [{ conditions: undefined }, /conditions: This key is missing/],
    [{ conditions: { clients: {} } }, /include: This key is missing/],
    [{ conditions: { clients: { include: ['nobody'] } } }, /no client "nobody"/],
    [{ conditions: { clients: { include: ['app'], exclude: ['worker'] } } }, /not implement/],
  ])('is refused with %j', async (changes, problem) => {
    const body = policyBody({ name: 'New', ...changes })

    expect(refusalOf(await api.post(`${shared.path}/policies`, body))).toMatch(problem)
  })
})

describe('a rule', () => {
  test('is tried in the order of its priority, while it is active', async () => {
    const { policy, rule, forWorker } = await newServer()
    const rules = policy._links.rules.href
    const made = await api.post(rules, ruleBody({}, { name: 'Short', ...lasting(5) }))
    expect(await eventsOf(made)).toEqual(['policy.rule.add'])
    expect((await forWorker()).body.expires_in).toBe(3600)

    await api.ok('PUT', self(made.body), { ...made.body, name: 'Brief', priority: 1 })
    expect(await orderOf(rules)).toEqual(['1 Brief', '2 Rule'])
    expect((await forWorker()).body.expires_in).toBe(300)

    const deactivated = await api.post(`${self(made.body)}/lifecycle/deactivate`)
    expect(await eventsOf(deactivated)).toEqual(['policy.rule.deactivate'])
    expect((await forWorker()).body.expires_in).toBe(3600)

    await api.ok('DELETE', self(rule))
    expect(grantor.logOf(await forWorker()).cause).toContain('rule "Brief": it is inactive')

    await api.ok('POST', `${self(made.body)}/lifecycle/activate`)
    expect((await forWorker()).body.expires_in).toBe(300)
  })

  const everyone = { include: ['EVERYONE'] }
  test.each([
    ['EVERYONE', () => ({ groups: everyone, users: {} }), 'ada ben worker'],
    ["Everyone's id", () => ({ groups: { include: [EVERYONE.id] } }), 'ada ben worker'],
    ['a user', () => ({ users: { include: [BEN.id] } }), 'ben'],
    ['a group', (staff) => ({ groups: { include: [staff] }, users: { include: [] } }), 'ada'],
    ['all but a user', () => ({ groups: everyone, users: { exclude: [BEN.id] } }), 'ada worker'],
    ['all but a group', (staff) => ({ groups: { ...everyone, exclude: [staff] } }), 'ben worker'],
    ['empty lists', () => ({ users: { include: [] }, groups: { include: [] } }), 'worker'],
    ['exclusions alone', () => ({ users: { exclude: [BEN.id] } }), 'worker'],
    ['no people', () => ({}), 'worker'],
  ])('for %s is echoed, and admits only those', async (_name, peopleOf, admitted) => {
    const { rule, forWorker, forUser } = shared
    const people = peopleOf((await findGroup(grantor.queries, 'Staff')).id)

    const put = await api.ok('PUT', self(rule), ruleBody({ people }))

    const unset = { include: [], exclude: [] }
    expect(put.conditions.people).toEqual({
      users: { ...unset, ...people.users },
      groups: { ...unset, ...people.groups },
    })
    const answers = { ada: await forUser(ADA), ben: await forUser(BEN), worker: await forWorker() }
    const granted = Object.keys(answers).filter((who) => answers[who].status === 200)
    expect(granted.join(' ')).toBe(admitted)
  })

  test.each([
    [{ scopes: { include: ['read'] } }, undefined],
    [{ scopes: { include: ['openid'] } }, 'access_denied'],
    [{ scopes: { include: [] } }, 'access_denied'],
    [{ scopes: {} }, 'access_denied'],
    [{ grantTypes: { include: ['password'] } }, 'access_denied'],
  ])('with %j gives the error %s', async (conditions, error) => {
    const put = await api.ok('PUT', self(shared.rule), ruleBody(conditions))

    expect(put.conditions).toMatchObject(conditions)
    expect((await shared.forWorker()).body.error).toBe(error)
  })

  test("sets a refresh token's lifetime and window", async () => {
    const { rule, at, forUser } = await newServer()
    const token = {
      accessTokenLifetimeMinutes: 5,
      refreshTokenLifetimeMinutes: 30,
      refreshTokenWindowMinutes: 20,
    }
    const put = await api.ok('PUT', self(rule), ruleBody({}, { actions: { token } }))
    const newToken = async () => (await forUser(ADA, 'offline_access')).body.refresh_token
    const [used, idle] = [await newToken(), await newToken()]
    const statusAfter = async (wait, refreshToken) => {
      grantor.advance(wait)
      return (await at.refresh(APP, refreshToken)).status
    }

    expect(put.actions.token).toEqual(token)
    expect(await statusAfter('19m', used)).toBe(200)
    expect(await statusAfter('2m', idle)).toBe(400)
    expect(await statusAfter('10m', used)).toBe(400)
  })

  test('calls the hook of that id', async () => {
    const { rule, scope, forWorker } = await newServer()
    const [{ id }] = await grantor.server.services.hooks.all()
    service.answer = commands(accessPatch(add('/claims/tier', 'gold')))
    const calling = (inlineHook) => ruleBody({}, { actions: { token: { inlineHook } } })

    const put = await api.ok('PUT', self(rule), calling({ id }))

    expect(put.actions.token.inlineHook).toEqual({ id })
    expect(accessClaims(await forWorker()).tier).toBe('gold')
    expect(service.calls[0].json.data.access.scopes.read.id).toBe(scope.id)
    await api.ok('PUT', self(rule), calling({}))
    expect(accessClaims(await forWorker()).tier).toBeUndefined()
  })

  test('is not lost when others are added at the same moment', async () => {
    const rules = (await newServer()).policy._links.rules.href

    await Promise.all([...'abcd'].map((name) => api.ok('POST', rules, ruleBody({}, { name }))))

    expect(await api.all(rules)).toHaveLength(5)
  })

  const token = (token) => ({ actions: { token } })
  test.each([
    [{}, { name: 'Rule' }, /name: An object with this field already exists/],
    [{ grantTypes: { include: [] } }, {}, /grantTypes.include: Must not be empty/],
    [{ grantTypes: undefined }, {}, /grantTypes: This key is missing/],
    [{ grantTypes: { include: ['interaction_code'] } }, {}, /"interaction_code" is not valid/],
    [{ grantTypes: { include: ['refresh_token'] } }, {}, /grant type that began it/],
    [{ scopes: { include: ['reed'] } }, {}, / scopes.0: This server has no scope "reed"/],
    [{ scopes: { include: ['*'], exclude: ['read'] } }, {}, /exclude: Grantor does not implement/],
    [{ network: { connection: 'ZONE' } }, {}, /network: Grantor does not implement/],
    [{ people: { users: { include: [ADA.login] } } }, {}, /no user with the id/],
    [{ people: { groups: { exclude: ['Staff'] } } }, {}, /no group with the id/],
    [{}, token({ inlineHook: { id: 'Enrich' } }), /no hook with the id/],
    [{}, token({ accessTokenLifetimeMinutes: 1441 }), /Must be at most 1440/],
    [{}, token({ refreshTokenLifetimeMinutes: 59 }), /at least accessTokenLifetime/],
    [{}, { actions: { signon: { access: 'DENY' } } }, /signon: Grantor does not implement/],
  ])('is refused with %j %j', async (conditions, changes, problem) => {
    const body = ruleBody(conditions, { name: 'New', ...changes })

    const refusal = refusalOf(await api.post(shared.policy._links.rules.href, body))

    expect(refusal).toMatch(/^400 E0000001/)
    expect(refusal).toMatch(problem)
  })

  test('is found only under its own policy', async () => {
    const other = await api.ok('POST', `${shared.path}/policies`, policyBody({ name: 'Other' }))

    const refused = await api.delete(`${self(other)}/rules/${shared.rule.id}`)

    expect(refusalOf(refused)).toMatch(/^404 E0000007 .*PolicyRule/)
  })
})
