import { expect, test } from 'vitest'
import { useManagedGrantor } from '../../support/management.ts'

const { api } = useManagedGrantor()

test('a new user is found by id, login and short name', async () => {
  const user = await api.ok('POST', '/users', { profile: { login: 'new@example.com' } })
  for (const name of [user.id, 'NEW@example.com', 'new']) {
    expect(await api.ok('GET', `/users/${name}`)).toEqual(user)
  }
})
