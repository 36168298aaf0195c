import { beforeAll, describe, expect, test } from 'vitest'
import { ADMIN, useConsole } from '../support/console.ts'
import {
  ADA,
  APP,
  BEN,
  CONFIG,
  claimBody,
  policyBody,
  ruleBody,
  self,
  serverBody,
  WORKER,
} from '../support/managed-servers.ts'
import { formOn } from '../support/user-agent.ts'

const { grantor, api, admin } = useConsole({
  ...CONFIG,
  authorizationServers: [{ id: 'new', audience: 'api://filed', signingAlgorithm: 'ES256' }],
})

let token
beforeAll(async () => {
  token = formOn(await admin.open('/admin/servers/~new'), '_action').fields._token
})

/** Posts just these fields. A list is a group of ticked boxes. */
function post(path, action, fields = {}) {
  const pairs = Object.entries({ _token: token, _action: action, ...fields }).flatMap(
    ([name, value]) => [value].flat().map((one) => [name, one]),
  )
  return admin.browser.open(grantor.url + path, {
    method: 'POST',
    body: new URLSearchParams(pairs),
  })
}

const marked = ({ text }) => {
  const controls = text.match(/<(input|textarea|select)[^>]*aria-invalid="true"[^>]*>/g) ?? []
  return [...new Set(controls.map((control) => / name="([^"]*)"/.exec(control)[1]))]
}
const words = ({ text }) =>
  /<main.*<\/main>/s
    .exec(text)[0]
    .replaceAll(/(<[^>]*>)+/g, ' ')
    .replaceAll('&quot;', '"')

/** With the scope `read`, and one policy with one rule. */
async function newServer() {
  const body = serverBody({ grantor: { signingAlgorithm: 'ES256' } })
  const server = await api.ok('POST', '/authorizationServers', body)
  const scope = await api.ok('POST', `${self(server)}/scopes`, { name: 'read' })
  const policy = await api.ok('POST', `${self(server)}/policies`, policyBody())
  const rule = await api.ok('POST', `${self(policy)}/rules`, ruleBody())
  const path = `/admin/servers/${server.id}`
  return { server, scope, policy, rule, path, rules: `${path}/policies/${policy.id}/rules` }
}

const CLAIM = { name: 'a', token: 'access', value: 'user.email', scopesAre: 'all', status: 'on' }
const POLICY = { name: 'Other', clientsAre: 'all', status: 'on' }
const RULE = {
  name: 'Other',
  status: 'on',
  who: 'all',
  grantTypesAre: 'all',
  scopesAre: 'all',
  accessTokenLifetime: '1h',
  refreshTokenIdleTimeout: '7d',
}
const SETTINGS = { name: 'A', audience: 'api://a', profile: 'okta', signingAlgorithm: 'ES256' }

describe('a refused form', () => {
  let forms
  beforeAll(async () => {
    const { path, rules } = await newServer()
    forms = {
      settings: [path, SETTINGS],
      trust: [`${path}/trust`, {}],
      scope: [`${path}/scopes/~new`, { name: 'write', consent: 'implicit' }],
      claim: [`${path}/claims/~new`, CLAIM],
      policy: [`${path}/policies/~new`, POLICY],
      rule: [`${rules}/~new`, RULE],
    }
  })

  test.each([
    ['settings', { audience: ' ' }, 'audience'],
    ['settings', { keyRotation: 'often' }, 'keyRotation'],
    ['settings', { resources: 'https://api.example.com' }, 'resources'],
    ['trust', { trustedServers: 'gone' }, 'trustedServers'],
    ['scope', { name: 'two words' }, 'name'],
    ['scope', { name: 'read' }, 'name'],
    ['claim', { name: 'iss' }, 'name'],
    ['claim', { value: '1 +' }, 'value'],
    ['claim', { source: 'groups', filter: 'matches', groups: '(' }, 'groups'],
    ['claim', { scopesAre: 'some' }, 'scopes'],
    ['claim', { try: 'on', user: 'nobody@example.com' }, 'user'],
    ['policy', { clientsAre: 'some' }, 'clients'],
    ['policy', { clientsAre: 'some', clients: 'gone' }, 'clients'],
    ['policy', { before: 'gone' }, 'before'],
    ['rule', { who: 'some' }, 'groups'],
    ['rule', { who: 'some', users: `${ADA.login}\r\nnobody` }, 'users'],
    ['rule', { excludeGroups: 'Nobody' }, 'excludeGroups'],
    ['rule', { grantTypesAre: 'some' }, 'grantTypes'],
    ['rule', { scopesAre: 'some' }, 'scopes'],
    ['rule', { accessTokenLifetime: '60' }, 'accessTokenLifetime'],
    ['rule', { refreshTokenLifetime: '1m' }, 'refreshTokenLifetime'],
  ])('of a %s with %j marks %s', async (kind, changes, name) => {
    const [path, fields] = forms[kind]
    const page = await post(path, 'save', { ...fields, ...changes })

    expect([page.status, marked(page)]).toEqual([400, [name]])
  })
})

test("the config file's server, whatever its id, is shown and refuses every change", async () => {
  const path = '/admin/servers/new'
  const [policy] = await api.all('/authorizationServers/new/policies')
  const answers = [
    await post(path, 'save', SETTINGS),
    await post(`${path}/delete`, 'confirm'),
    await post(`${path}/claims/~new`, 'save', CLAIM),
    await post(`${path}/policies`, 'movePolicy', { policy: policy.id, direction: 'up' }),
  ]

  expect(words(await admin.open(path))).toContain('The config file owns this server')
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 403])
})

test('saving the settings keeps the terms of self-registration, which are shown', async () => {
  const { server, path } = await newServer()
  const selfRegistration = { scopes: ['read'], endpoint: 'open' }
  await api.ok(
    'PUT',
    self(server),
    serverBody({ grantor: { profile: 'standard', selfRegistration } }),
  )
  const resources = ['https://a.example.com', 'https://b.example.com']

  const fields = { ...SETTINGS, profile: 'standard', resources: resources.join('\r\n') }
  expect(words(await post(path, 'save', fields))).toContain('Open to anyone')
  expect((await api.ok('GET', self(server))).grantor).toMatchObject({ resources, selfRegistration })
})

test('the org server has keys and a preview, and nothing to change', async () => {
  const statuses = []
  for (const tab of ['', '/keys', '/preview', '/scopes', '/delete']) {
    statuses.push((await admin.open(`/admin/servers/org${tab}`)).status)
  }

  expect(statuses).toEqual([200, 200, 200, 404, 404])
})

test('an inactive server says so in its preview, and is activated again', async () => {
  const { server, path } = await newServer()
  const forWorker = () => grantor.at(server.id).clientCredentials(WORKER, 'read')

  await post(`${path}/deactivate`, 'confirm')
  expect((await forWorker()).status).toBe(404)
  expect(words(await admin.open(`${path}/preview`))).toContain('This server is inactive')
  await post(path, 'activate')
  expect((await forWorker()).status).toBe(200)
})

test('a scope that a claim names is deleted only after that claim', async () => {
  const { server, scope, path } = await newServer()
  const body = claimBody({ conditions: { scopes: ['read'] } })
  const claim = await api.ok('POST', `${self(server)}/claims`, body)
  const removal = `${path}/scopes/${scope.id}/delete`

  expect(words(await admin.open(removal))).toContain('take it out of the claim "tier"')
  expect((await post(removal, 'confirm')).status).toBe(400)
  await post(`${path}/claims/${claim.id}/delete`, 'confirm')
  await post(removal, 'confirm')
  expect((await api.get(self(scope))).status).toBe(404)
})

test('built-in scopes and claims are adjusted', async () => {
  const { server, path } = await newServer()
  const named = async (kind, name) =>
    (await api.all(`${self(server)}/${kind}`)).find((part) => part.name === name)
  const [email, sub] = [await named('scopes', 'email'), await named('claims', 'sub')]

  await post(`${path}/scopes/${email.id}`, 'save', { consent: 'required' })
  await post(`${path}/claims/${sub.id}`, 'save', { ...CLAIM, value: 'app.id' })
  await post(`${path}/claims`, 'place', { idTokenClaims: ['locale'] })

  expect(await named('scopes', 'email')).toMatchObject({ consent: 'REQUIRED' })
  expect(await named('claims', 'sub')).toMatchObject({ value: 'app.id' })
  expect(await named('claims', 'locale')).toMatchObject({ alwaysIncludeInToken: true })
  expect(await named('claims', 'email')).toMatchObject({ alwaysIncludeInToken: false })
})

test('a second rotation warns, and a key is dropped only at its own server', async () => {
  const { server, path } = await newServer()
  const keys = () => api.ok('GET', `${self(server)}/credentials/keys`)
  const [{ kid }] = await keys()

  expect(words(await admin.open(`${path}/keys/rotate`))).not.toContain('The next key is new')
  await post(`${path}/keys/rotate`, 'confirm')
  expect(words(await admin.open(`${path}/keys/rotate`))).toContain('The next key is new')

  expect((await post(`/admin/servers/org/keys/${kid}/drop`, 'confirm')).status).toBe(404)
  expect(await keys()).toContainEqual(expect.objectContaining({ kid }))
  expect(words(await post(`${path}/keys/${kid}/drop`, 'confirm'))).toMatch(/dropped.*Takes over/)
  expect(await keys()).not.toContainEqual(expect.objectContaining({ kid }))
})

describe('a claim that is tried', () => {
  const GROUPS = { source: 'groups', filter: 'contains', groups: 'a' }

  test.each([
    [{ value: 'app.clientId', client: APP.id, user: '' }, '"app"'],
    [{ value: 'user.middleName' }, 'would be left out'],
    [GROUPS, '"Admin",\n  "Staff"'],
    [{ ...GROUPS, 'groups.limit': '1' }, 'it matched 2 groups, and its limit is 1'],
    [{ value: 'user.firstName.![name]' }, /would be refused.*at character \d+: A projection needs/],
  ])('with %j shows %s, and is not saved', async (changes, shown) => {
    const fields = { ...CLAIM, user: ADA.login, try: 'on', ...changes }
    const page = await post('/admin/servers/default/claims/~new', 'save', fields)

    expect(words(page)).toMatch(shown)
    expect(await grantor.events({ requestId: page.requestId })).toEqual([])
  })
})

test('policies are moved, placed and deleted, in the name of the administrator', async () => {
  const { server, policy, path } = await newServer()
  const order = async () => {
    const policies = await api.all(`${self(server)}/policies`)
    return policies.sort((a, b) => a.priority - b.priority).map(({ name }) => name)
  }
  const move = (direction) =>
    post(`${path}/policies`, 'movePolicy', { policy: policy.id, direction })

  await post(`${path}/policies/~new`, 'save', { ...POLICY, name: 'First', before: policy.id })
  await post(`${path}/policies/~new`, 'save', { ...POLICY, name: 'Third' })
  expect(await order()).toEqual(['First', 'Policy', 'Third'])
  await move('up')
  await move('up')
  expect(await order()).toEqual(['Policy', 'First', 'Third'])
  expect((await grantor.events()).at(-1).actor.alternateId).toBe(ADMIN.login)
  expect((await move('sideways')).status).toBe(400)

  const own = `${path}/policies/${policy.id}`
  expect(words(await admin.open(`${own}/delete`))).toContain('go on to First and Third')
  await post(own, 'save', { ...POLICY, before: '~last' })
  expect(await order()).toEqual(['First', 'Third', 'Other'])
  await post(`${own}/delete`, 'confirm')
  expect(await order()).toEqual(['First', 'Third'])
})

test('a rule shows a person by the username that they have now, and is deleted', async () => {
  const { rule, rules } = await newServer()
  const profile = {
    login: 'old@example.com',
    email: 'a@example.com',
    firstName: 'A',
    lastName: 'B',
  }
  const user = await api.ok('POST', '/users?activate=false', { profile })
  await post(`${rules}/${rule.id}`, 'save', { ...RULE, who: 'some', users: profile.login })
  await api.ok('POST', `/users/${user.id}`, { profile: { login: 'renamed@example.com' } })

  expect(words(await admin.open(`${rules}/${rule.id}`))).toContain('renamed@example.com')
  expect(words(await admin.open(`${rules}/${rule.id}/delete`))).toContain('nothing comes after it')
  await post(`${rules}/${rule.id}/delete`, 'confirm')
  expect((await api.get(self(rule))).status).toBe(404)
})

describe('the token preview', () => {
  const preview = (changes) => {
    const usual = { client: APP.id, grant: 'password', user: BEN.login, 'scope-openid': 'on' }
    return admin.open(
      `/admin/servers/default/preview?${new URLSearchParams({ ...usual, ...changes })}`,
    )
  }

  test('signs and records nothing', async () => {
    const page = await preview({ 'scope-offline_access': 'on' })

    expect(words(page)).toMatch(/Allowed.*Until unused for 7d.*"sub": "ben@example.com"/s)
    expect(page.text).not.toMatch(/eyJ[\w-]+\.eyJ/)
    expect(await grantor.events({ requestId: page.requestId })).toEqual([])
  })

  test("starts with a grant type that the link's app has", async () => {
    const page = await admin.open(`/admin/servers/default/preview?client=${WORKER.id}`)

    expect(page.text).toMatch(/<option[^>]*selected[^>]*>Client credentials</)
  })

  test('gives the cause of a refusal that comes before the policies', async () => {
    expect(words(await preview({ client: WORKER.id }))).toMatch(
      /Refused.*unauthorized_client.*not password/,
    )
  })

  test.each([{ client: 'gone' }, { grant: 'magic' }, { user: '' }, { user: 'nobody' }])(
    'marks %j',
    async (changes) => {
      expect(marked(await preview(changes))).toEqual(Object.keys(changes))
    },
  )
})

test('scopes are paged, and typed when there are too many to tick', async () => {
  const scopes = Array.from({ length: 101 }, (_, index) => ({ name: `s${1000 + index}` }))
  const { server, rule, path, rules } = await newServer()
  for (const scope of scopes) await api.ok('POST', `${self(server)}/scopes`, scope)

  expect((await admin.open(`${path}/scopes`)).text).toContain('after=s1048')
  expect(words(await admin.open(`${rules}/${rule.id}`))).toContain('One scope to a line')
  await post(`${rules}/${rule.id}`, 'save', { ...RULE, scopesAre: 'some', scopes: 'read\r\ns1100' })
  expect((await api.ok('GET', self(rule))).conditions.scopes.include).toEqual(['read', 's1100'])
})
