import { expect, test } from 'vitest'
import { startManagedGrantor } from '../../support/management.ts'

test('in memory, the next holder of a name does not get the id of the last', async () => {
  const { grantor, api } = await startManagedGrantor({}, { location: { kind: 'memory' } })
  for (const [path, member] of [
    ['/users', 'login'],
    ['/groups', 'name'],
  ]) {
    const first = await api.ok('POST', path, { profile: { [member]: 'old' } })
    await api.ok('PUT', `${path}/${first.id}`, { profile: { [member]: 'first' } })
    const second = await api.ok('POST', path, { profile: { [member]: 'old' } })
    await api.ok('PUT', `${path}/${second.id}`, { profile: { [member]: 'second' } })
    expect(second.id).not.toBe(first.id)
  }
  await grantor.apply({ users: [{ login: 'old', groups: ['old'] }] })
  expect(await api.ok('GET', '/users')).toHaveLength(3)
  expect(await api.ok('GET', '/groups')).toHaveLength(4)
})
