import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { ADA, BEN, SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

// Ada is in Admin and Staff, Ben in Staff alone. The service has no user.
const CONDITIONS = [
  [{}, 'ada ben service'],
  [{ users: [BEN.login] }, 'ben'],
  [{ groups: ['Admin'] }, 'ada'],
  [{ groups: ['Everyone'] }, 'ada ben service'],
  [{ users: [BEN.login], groups: ['Admin'] }, 'ada ben'],
  [{ groups: ['Staff'], excludeUsers: [BEN.login] }, 'ada'],
  [{ groups: ['Staff'], excludeGroups: ['Admin'] }, 'ben'],
  [{ users: [ADA.login], excludeGroups: ['Admin'] }, ''],
  [{ excludeGroups: ['Everyone'] }, 'service'],
  [{ grantTypes: ['client_credentials'] }, 'service'],
  [{ grantTypes: ['authorization_code'] }, 'ada ben'],
  [{ scopes: ['read', 'write'] }, 'ada ben service'],
  [{ scopes: ['write'] }, ''],
].map(([rule, admitted], index) => ({ id: `condition-${index}`, rule, admitted }))

const policy = (rules, settings = {}) => ({
  name: 'Policy',
  rules: rules.map((rule, index) => ({ name: `Rule ${index}`, ...rule })),
  ...settings,
})
const server = (id, policies, settings = {}) => ({
  id,
  audience: 'api://test',
  signingAlgorithm: 'ES256',
  scopes: [{ name: 'read', default: true }, { name: 'write', default: true }, { name: 'admin' }],
  policies,
  ...settings,
})

const SERVERS = [
  ...CONDITIONS.map(({ id, rule }) => server(id, [policy([rule])])),
  server('ordered', [
    policy([], { name: 'No rules' }),
    policy(
      [
        { groups: ['Admin'], accessTokenLifetime: '5m' },
        { groups: ['Staff'], scopes: ['read'], accessTokenLifetime: '10m' },
      ],
      { name: 'Portal', clients: [PORTAL.id] },
    ),
    policy([{ accessTokenLifetime: '15m' }], { name: 'Service', clients: [SERVICE.id] }),
    policy([{ accessTokenLifetime: '24h' }], { name: 'All clients' }),
  ]),
  server('split', [policy([{ scopes: ['read'] }, { scopes: ['write'] }])]),
  server('admin-only', [policy([{ scopes: ['admin'] }])]),
  server('service-only', [policy([{}], { clients: [SERVICE.id] })]),
  server('code-only', [policy([{ grantTypes: ['authorization_code'] }])]),
  server('closed', []),
  server('closed-standard', [], { profile: 'standard' }),
  server('personal-defaults', undefined, {
    scopes: [
      { name: 'openid', default: true },
      { name: 'read', default: true },
      { name: 'mail', default: true, consent: 'required' },
    ],
  }),
]

const grantor = useGrantor(quickExample((config) => config.authorizationServers.push(...SERVERS)))
const browsers = new Map([ADA, BEN].map((user) => [user, new UserAgent()]))

const asService = (id, scope, client = SERVICE) => grantor.at(id).clientCredentials(client, scope)

/** The body of the token response, or the error that came back to the callback. */
async function asUser(id, user, scope) {
  const options = { client: PORTAL, user, browser: browsers.get(user), scope }
  const { params, redeem } = await grantor.at(id).authorize(options)
  return params.error ? params : (await redeem()).body
}

test.each(CONDITIONS)('the rule $rule admits $admitted', async ({ id, admitted }) => {
  const answers = {
    ada: await asUser(id, ADA, 'read'),
    ben: await asUser(id, BEN, 'read'),
    service: (await asService(id, 'read')).body,
  }

  for (const [name, { scope, error }] of Object.entries(answers)) {
    expect(scope ?? error, name).toBe(admitted.includes(name) ? 'read' : 'access_denied')
  }
})

test('a policy holds only for its clients', async () => {
  expect(outcome(await asService('service-only', 'read'))).toBe('200')
  expect(outcome(await asService('service-only', 'read', PORTAL))).toBe('401 access_denied')
})

test.each([
  ['closed', '401 access_denied'],
  ['closed-standard', '400 access_denied'],
])('the server %s, which has no policy, answers %s', async (id, expected) => {
  expect(outcome(await asService(id, 'read'))).toBe(expected)
})

test('the first rule that matches decides, in the order of policies and then of rules', async () => {
  const answers = [
    await asUser('ordered', ADA, 'read'),
    await asUser('ordered', BEN, 'read'),
    (await asService('ordered', 'read')).body,
    await asUser('ordered', BEN, 'write'),
  ]

  expect(answers.map((answer) => answer.expires_in)).toEqual([300, 600, 900, 86_400])
})

test("a rule's lifetime is the access token's, and the ID token keeps its hour", async () => {
  const { access_token, id_token } = await asUser('ordered', ADA, 'openid')

  const lifetimes = [access_token, id_token].map(decodeJwt).map(({ iat, exp }) => exp - iat)

  expect(lifetimes).toEqual([300, 3600])
})

test('one rule must cover all scopes: a request is refused, not narrowed', async () => {
  expect(outcome(await asService('split', 'read'))).toBe('200')
  expect(outcome(await asService('split', 'write'))).toBe('200')
  expect(outcome(await asService('split', 'read write'))).toBe('401 access_denied')
})

test('a refresh is matched by the grant that began it', async () => {
  const { refresh_token } = await asUser('code-only', ADA, 'read offline_access')

  expect(outcome(await grantor.at('code-only').refresh(PORTAL, refresh_token))).toBe('200')
})

describe('a request without a scope', () => {
  test.each([
    ['ordered', 'read write'],
    ['split', 'read'],
    ['admin-only', 'access_denied'],
  ])('gets from %s what the rule leaves of the defaults: %s', async (id, expected) => {
    const answers = [await asUser(id, ADA, undefined), (await asService(id, undefined)).body]

    expect(answers.map(({ scope, error }) => scope ?? error)).toEqual([expected, expected])
  })

  test('gets the defaults that need a user only when it has one', async () => {
    expect((await asUser('personal-defaults', ADA, undefined)).scope).toBe('openid read mail')
    expect((await asService('personal-defaults', undefined)).body.scope).toBe('read')
  })
})

test.each([
  ['default', 'profile', 'invalid_scope'],
  ['default', 'openid profile', 'openid profile'],
  ['modern', 'openid groups', 'invalid_scope'],
  ['org', 'openid groups', 'openid groups'],
  ['org', 'openid weather:read', 'invalid_scope'],
  ['org', undefined, 'invalid_scope'],
])('at %s, a user who asks for %j gets %s', async (id, asked, expected) => {
  const { scope, error } = await asUser(id, ADA, asked)

  expect(scope ?? error).toBe(expected)
})
