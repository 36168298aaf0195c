import { hostname, userInfo } from 'node:os'
import { expect, test } from 'vitest'
import { useGrantor } from '../support/grantor.ts'

/** A config with one of everything, and its parts by name. */
function everything(edit = (_parts) => {}) {
  const user = { login: 'ann', profile: { title: 'Old' }, groups: ['Staff'] }
  const client = { id: 'job', type: 'service', secret: 'old-secret-marker-0123', assignments: {} }
  const hook = { name: 'Enrich', url: 'http://127.0.0.1/never-called' }
  const scope = { name: 'read' }
  const claim = { name: 'title', token: 'id', value: 'user.title' }
  const rule = { name: 'Rule' }
  const policy = { name: 'Policy', rules: [rule] }
  const server = {
    id: 'api',
    audience: 'api://api',
    scopes: [scope],
    claims: [claim],
    policies: [policy],
  }
  const config = {
    users: [user],
    clients: [client],
    hooks: [hook],
    authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }, server],
  }
  edit({ config, user, client, hook, scope, claim, rule, policy, server })
  return config
}

const grantor = useGrantor(everything())

async function eventsOfApplying(config) {
  const before = (await grantor.events()).length
  await grantor.apply(config)
  return (await grantor.events()).slice(before)
}

function summary({ eventType, debugContext }) {
  const { changed } = debugContext.debugData
  return changed ? `${eventType}(${changed})` : eventType
}

const set = (part, values) => (parts) => Object.assign(parts[part], values)
const CLIENT = 'app.oauth2.client.lifecycle'

test.each([
  ['user.account.update_profile(title)', set('user', { profile: { title: 'New' } })],
  ['group.profile.update(name)', set('user', { groups: ['STAFF'] })],
  ['user.account.update_password', set('user', { password: 'password-marker' })],
  [`${CLIENT}.update(secret)`, set('client', { secret: 'new-secret-marker-0123' })],
  ['inline_hook.updated(headers)', set('hook', { headers: { 'X-Key': 'header-marker' } })],
  ['oauth2.as.updated(audience)', set('server', { audience: 'api://new' })],
  [
    'oauth2.as.updated(signingAlgorithm) app.oauth2.as.key.rollover',
    set('server', { signingAlgorithm: 'ES256' }),
  ],
  ['oauth2.scope.updated(consent)', set('scope', { consent: 'required' })],
  ['oauth2.claim.updated(source)', set('claim', { value: '"value-marker"' })],
  ['policy.lifecycle.update(clients)', set('policy', { clients: ['job'] })],
  ['policy.rule.update(accessTokenLifetime)', set('rule', { accessTokenLifetime: '5m' })],
  ['policy.rule.update(hook)', set('server', { hook: 'Enrich' })],
  ['system.settings.update(audit)', set('config', { audit: { retention: '30d' } })],
])(
  'an update is recorded with the names, not the values, of what changed: %s',
  async (expected, edit) => {
    const events = await eventsOfApplying(everything(edit))
    await grantor.apply(everything())

    expect(events.map(summary).join(' ')).toBe(expected)
    expect(JSON.stringify(events)).not.toContain('marker')
  },
)

test.each([
  ['user.lifecycle.suspend', 'user.lifecycle.unsuspend', set('user', { status: 'suspended' })],
  [
    'user.lifecycle.create',
    'user.lifecycle.deactivate',
    ({ config }) => config.users.push({ login: 'bo' }),
  ],
  [
    'group.lifecycle.create group.user_membership.add',
    'group.user_membership.remove group.lifecycle.delete',
    ({ user }) => user.groups.push('Admin'),
  ],
  [`${CLIENT}.deactivate`, `${CLIENT}.activate`, set('client', { status: 'inactive' })],
  [`${CLIENT}.delete`, `${CLIENT}.create`, set('config', { clients: [] })],
  [
    'application.user_membership.add group.application_assignment.add',
    'application.user_membership.remove group.application_assignment.remove',
    set('client', { assignments: { users: ['ann'], groups: ['Staff'] } }),
  ],
  ['inline_hook.deleted', 'inline_hook.created', set('config', { hooks: [] })],
  ['oauth2.scope.deleted', 'oauth2.scope.created', set('server', { scopes: [] })],
  ['oauth2.claim.deleted', 'oauth2.claim.created', set('server', { claims: [] })],
  [
    'policy.lifecycle.delete policy.rule.delete',
    'policy.lifecycle.create policy.rule.add',
    set('server', { policies: [] }),
  ],
  [
    'oauth2.as.deleted',
    'oauth2.as.created oauth2.scope.created oauth2.claim.created policy.lifecycle.create policy.rule.add',
    ({ config }) => config.authorizationServers.pop(),
  ],
])('a change is recorded as %s, and its undoing as %s', async (done, undone, edit) => {
  const doing = await eventsOfApplying(everything(edit))
  const undoing = await eventsOfApplying(everything())

  expect(doing.map(summary).toSorted()).toEqual(done.split(' ').toSorted())
  expect(undoing.map(summary).toSorted()).toEqual(undone.split(' ').toSorted())
})

test('a user who comes back into the file is activated', async () => {
  await grantor.apply(everything(set('config', { users: [] })))

  expect((await eventsOfApplying(everything())).map(summary)).toContain('user.lifecycle.activate')
})

test('the events of one file name it and its machine, and share a transaction', async () => {
  const events = await eventsOfApplying(everything(set('server', { scopes: [], claims: [] })))
  await grantor.apply(everything())
  const author = {
    type: 'SystemPrincipal',
    displayName: `grantor.yaml, applied by ${userInfo().username}@${hostname()}`,
  }
  const shared = { actor: author, transaction: { type: 'JOB', id: events[0].transaction.id } }

  expect(events).toMatchObject([
    { ...shared, target: [{ displayName: 'read' }, { id: 'api' }] },
    { ...shared, target: [{ displayName: 'title' }, { id: 'api' }] },
  ])
})

test('applying the same file again records nothing', async () => {
  expect(await eventsOfApplying(everything())).toEqual([])
})

test('a change that fails halfway leaves no event', async () => {
  const before = await grantor.events()
  const config = everything(set('user', { id: 'another-id', groups: ['Made first'] }))

  await expect(grantor.apply(config)).rejects.toThrow('cannot change')
  expect(await grantor.events()).toEqual(before)
})
