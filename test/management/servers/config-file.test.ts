import { describe, expect, test } from 'vitest'
import { parse, stringify } from 'yaml'
import { serverToConfig } from '../../../src/provisioning/servers/to-config.ts'
import { readServer } from '../../../src/registry/servers.ts'
import { configureForProduction } from '../../../src/server/configure.ts'
import {
  ADA,
  accessClaims,
  BEN,
  CONFIG,
  claimBody,
  policyBody,
  ruleBody,
  self,
  serverBody,
  useServers,
  WORKER,
} from '../../support/managed-servers.ts'
import { refusalOf } from '../../support/management.ts'

const DEFAULT = '/authorizationServers/default'
const { grantor, api, newServer } = useServers()
const applyWith = (...authorizationServers) => grantor.apply({ ...CONFIG, authorizationServers })

async function eventsDuring(work) {
  const before = (await grantor.events()).length
  await work()
  return (await grantor.events()).slice(before).map(({ eventType }) => eventType)
}

describe('the server default', () => {
  test('is edited by the API while the file leaves it out, and applying keeps that', async () => {
    await api.ok('PUT', DEFAULT, serverBody())
    await api.ok('POST', `${DEFAULT}/scopes`, { name: 'read' })

    await applyWith()

    expect(await api.ok('GET', DEFAULT)).toMatchObject({ default: true, managedBy: 'api' })
    expect(accessClaims(await grantor.at().clientCredentials(WORKER, 'read')).aud).toBe(
      'api://shop',
    )
  })

  test('does not make the database look new while it is inactive', async () => {
    await api.ok('POST', `${DEFAULT}/lifecycle/deactivate`)

    const events = await eventsDuring(() => configureForProduction(grantor.server.services))

    expect(events).toEqual([])
    expect((await api.ok('GET', DEFAULT)).status).toBe('INACTIVE')
  })

  test('refuses every edit once the file lists it, but its keys still rotate', async () => {
    const claims = [{ name: 'tier', token: 'access', value: '"gold"' }]
    await applyWith({ id: 'default', scopes: [{ name: 'read' }], claims, trustedServers: ['org'] })
    const named = async (path, name) => (await api.all(path)).find((part) => part.name === name)
    const [policy] = await api.all(`${DEFAULT}/policies`)
    const [rule] = await api.all(policy._links.rules.href)
    const parts = [
      await named(`${DEFAULT}/scopes`, 'read'),
      await named(`${DEFAULT}/claims`, 'tier'),
      await named(`${DEFAULT}/claims`, 'email'),
      policy,
      rule,
    ]
    const calls = [
      ['PUT', DEFAULT, serverBody()],
      ['POST', `${DEFAULT}/scopes`, { name: 'write' }],
      ['POST', `${DEFAULT}/claims`, claimBody({ name: 'other' })],
      ['POST', `${DEFAULT}/policies`, policyBody()],
      ['POST', policy._links.rules.href, ruleBody()],
      ['POST', `${DEFAULT}/associatedServers`, { trusted: ['org'] }],
      ['DELETE', `${DEFAULT}/associatedServers/org`],
      ...[DEFAULT, self(policy), self(rule)].map((at) => ['POST', `${at}/lifecycle/deactivate`]),
      ...parts.map((part) => ['PUT', self(part), part]),
      ...parts.map((part) => ['DELETE', self(part)]),
    ]

    for (const call of calls) {
      expect(refusalOf(await api.call(...call)), call[1]).toMatch(/^403 .*config file owns/)
    }
    expect(new Set(parts.map((part) => part.managedBy))).toEqual(new Set(['config']))
    expect((await api.post(`${DEFAULT}/credentials/lifecycle/keyRotate`, {})).status).toBe(200)
  })
})

describe('a server of the file', () => {
  const SHOP = { id: 'shop', audience: 'api://shop', signingAlgorithm: 'ES256' }

  test('is not deleted by the API', async () => {
    await applyWith(SHOP)

    expect(refusalOf(await api.delete('/authorizationServers/shop'))).toMatch(/^403 E0000006/)
  })

  test('may not give two parts one id', async () => {
    const scopes = ['a', 'b'].map((name) => ({ id: 'same', name }))

    await expect(applyWith({ ...SHOP, scopes })).rejects.toThrow('The id "same" is used twice')
  })

  test('that an earlier version stored still serves, and applying it changes nothing', async () => {
    const claim = { name: 'tier', token: 'access' }
    const shop = { ...SHOP, scopes: [{ name: 'read' }], claims: [{ ...claim, value: '"gold"' }] }
    await applyWith(shop)
    const [policy] = await api.all('/authorizationServers/shop/policies')
    const [rule] = await api.all(policy._links.rules.href)
    const lifetimes = {
      accessTokenLifetime: 3_600_000,
      refreshTokenLifetime: null,
      refreshTokenIdleTimeout: 604_800_000,
    }
    const settings = JSON.stringify({
      name: 'shop',
      audience: 'api://shop',
      profile: 'okta',
      signingAlgorithm: 'ES256',
      scopes: [
        { name: 'read', consent: 'implicit', optional: false, default: false, publish: false },
      ],
      claims: [{ ...claim, source: { expression: '"gold"' }, scopes: [], alwaysInclude: true }],
      policies: [
        {
          id: policy.id,
          name: policy.name,
          rules: [{ id: rule.id, name: rule.name, ...lifetimes }],
        },
      ],
      trustedServers: [],
    })
    const rows = grantor.queries.updateTable('authorization_servers')
    await rows.set({ settings }).where('id', '=', 'shop').execute()

    expect(await eventsDuring(() => applyWith(shop))).toEqual([])

    expect(await api.ok('GET', self(rule))).toEqual(rule)
    expect(accessClaims(await grantor.at('shop').clientCredentials(WORKER, 'read')).tier).toBe(
      'gold',
    )
  })
})

describe("a server's config form", () => {
  test('applies to the same state, and the file then owns the server', async () => {
    const { server, path, policy } = await newServer({
      description: 'Sells',
      grantor: { signingAlgorithm: 'ES256', keyRotation: 'manual', trustedServers: ['org'] },
    })
    const email = (await api.all(`${path}/claims`)).find(({ name }) => name === 'email')
    const groups = { valueType: 'GROUPS', group_filter_type: 'REGEX', value: '.*' }
    const people = { users: { include: [ADA.id], exclude: [BEN.id] } }
    const token = { accessTokenLifetimeMinutes: 90, refreshTokenLifetimeMinutes: 120 }
    const unused = { name: 'Unused', description: 'Off', conditions: { clients: { include: [] } } }
    const rules = policy._links.rules.href
    await api.ok('PUT', self(email), { ...email, alwaysIncludeInToken: false })
    await api.ok('POST', `${path}/scopes`, { name: 'write', consent: 'REQUIRED', optional: true })
    await api.ok('POST', `${path}/claims`, claimBody({ ...groups, status: 'INACTIVE' }))
    await api.ok('POST', `${path}/policies`, policyBody({ ...unused, status: 'INACTIVE' }))
    await api.ok(
      'PUT',
      self((await api.all(rules))[0]),
      ruleBody({ people }, { actions: { token } }),
    )
    await api.ok(
      'POST',
      rules,
      ruleBody({ people: {}, scopes: {} }, { name: 'Off', status: 'INACTIVE' }),
    )
    await api.ok('POST', `${path}/lifecycle/deactivate`)
    await applyWith()
    const stored = await readServer(grantor.queries, server.id)

    await applyWith(parse(stringify(serverToConfig(stored))))

    expect(await readServer(grantor.queries, server.id)).toEqual(stored)
    expect((await api.ok('GET', path)).managedBy).toBe('config')
  })
})
