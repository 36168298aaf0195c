import { expect, test } from 'vitest'
import { ADA, byId, example, WEB_APP } from '../support/example.ts'
import { startManagedGrantor, useManagedGrantor } from '../support/management.ts'

const { grantor } = useManagedGrantor({
  groups: [{ id: 'staff', name: 'Staff' }],
  users: [{ id: 'ada', login: ADA.login }],
})

test('a listed group keeps its id and its members when it is renamed', async () => {
  const named = (name) => ({
    groups: [{ id: 'staff', name, description: `First called ${name}` }],
    users: [{ login: ADA.login, groups: [name] }],
  })
  const { grantor, api } = await startManagedGrantor(named('Staff'))
  await grantor.apply(named('Crew'))
  const { profile } = await api.ok('GET', '/groups/staff')
  expect(profile).toEqual({ name: 'Crew', description: 'First called Staff' })
  expect(await api.all('/groups/staff/users')).toHaveLength(1)
})

test.each([
  [{ groups: [{ name: 'everyone' }] }, 'Everyone is built in'],
  [{ groups: [{ name: 'A' }, { name: 'a' }] }, 'This name is used twice'],
  [{ groups: [{ id: 'other', name: 'Staff' }] }, 'belongs to the stored group staff'],
  [{ groups: [{ id: 'ada', name: 'Ada' }] }, 'The id ada belongs to a user'],
  [{ users: [{ id: 'staff', login: 'eve' }] }, 'The id staff belongs to a group'],
  [{ users: [{ login: 'eve', passwordHash: '$2b$10$abc' }] }, 'Must be an Argon2id hash'],
  [
    {
      users: [
        {
          login: 'eve',
          password: 'a',
          passwordHash: `$argon2id$v=19$m=8,t=1,p=1${'$AAAAAAAAAAAA'.repeat(2)}`,
        },
      ],
    },
    'not both',
  ],
])('%j is refused', async (config, message) => {
  await expect(grantor.apply(config)).rejects.toThrow(message)
})

test('`id:` names a user who comes later, and not one who takes it as a login', async () => {
  const config = example(({ clients }) => {
    byId(clients, WEB_APP.id).assignments = { users: ['id:later'] }
  })
  const { grantor, api } = await startManagedGrantor(config)
  await api.ok('POST', '/users', { profile: { login: 'id:later', email: 'eve@example.com' } })
  await grantor.apply(config)
  expect(await api.all(`/apps/${WEB_APP.id}/users`)).toEqual([])

  await grantor.apply({ ...config, users: [...config.users, { id: 'later', login: 'late' }] })
  expect(await api.all(`/apps/${WEB_APP.id}/users`)).toMatchObject([{ id: 'later' }])
})
