import { expect, test } from 'vitest'
import { commandsFor, runHere } from '../../support/command-here.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA, example } from '../../support/example.ts'
import { startManagedGrantor } from '../../support/management.ts'

const EVE = { login: 'eve@example.com', password: 'a long password of her own' }
const OFFLINE = 'openid offline_access'

test("after `delete` and `forget`, no table holds a person's name or address", async () => {
  const { grantor, api } = await startManagedGrantor(example())
  const profile = { login: EVE.login, firstName: 'Evangeline' }
  const credentials = { password: { value: EVE.password } }
  const { id } = await api.ok('POST', '/users', { profile, credentials })
  await grantor.at().authorize({ user: { ...EVE, password: 'wrong' } })
  await grantor.at().tokens({ user: EVE, scope: OFFLINE })
  await grantor.at().tokens({ user: ADA })
  const forget = (...args) => runHere(['users', 'forget', ...args, ...grantor.storage.flags])

  expect((await forget(EVE.login, '--yes')).stderr).toContain(`still exists. Run`)
  await commandsFor(grantor).ok(`users delete ${id} --yes`)
  const before = await grantor.events()
  expect((await forget(id)).stderr).toContain('Add --yes')
  expect((await forget(EVE.login, '--yes')).stderr).toContain('No event is about')
  expect(await grantor.events()).toEqual(before)

  expect((await forget(id, '--yes')).stdout).toMatch(/^Erased \d+ events/)
  expect(JSON.stringify(await dumpTables(grantor.queries))).not.toMatch(/eve@example|Evangeline/i)
  const after = await grantor.events()
  expect(JSON.stringify(after)).toContain(ADA.login)
  expect(after.at(-1).eventType).toBe('system.audit.events_erased')
})

test('what an administrator did to a person goes with that person, and not with the other', async () => {
  const root = { id: 'root', login: 'root@example.com', password: EVE.password, admin: true }
  const secondFactor = { requiredForAdministrators: false }
  const { grantor, api } = await startManagedGrantor({ ...example(), users: [root], secondFactor })
  const { token } = await api.ok('POST', '/api-tokens', {
    name: 'Own',
    access: 'full',
    userId: 'root',
  })
  const asRoot = api.as(`SSWS ${token}`)
  const { id } = await asRoot.ok('POST', '/users', { profile: { login: EVE.login } })
  const kim = await asRoot.ok('POST', '/users', { profile: { login: 'kim@example.com' } })
  await asRoot.ok('POST', '/groups', { profile: { name: 'Ops' } })
  await grantor.at().tokens({ user: root })
  await commandsFor(grantor).ok(`users delete ${id} --yes`)
  const { flags } = grantor.storage
  const logsOf = async (user) => (await runHere(['logs', '--user', user, ...flags])).stdout
  expect(await logsOf(kim.id)).toContain('user.lifecycle.create')

  await runHere(['users', 'forget', id, '--yes', ...flags])
  expect(JSON.stringify(await grantor.events())).not.toContain(EVE.login)

  await grantor.apply({ users: [{ ...ADA, admin: true }] })
  await commandsFor(grantor).ok('users delete root --yes')
  await runHere(['users', 'forget', 'root', '--yes', ...flags])
  const left = (await grantor.events()).filter((event) =>
    JSON.stringify(event).includes(root.login),
  )
  expect(left.map(({ eventType }) => eventType)).toEqual([
    'user.lifecycle.create',
    'user.lifecycle.activate',
    'group.lifecycle.create',
  ])
})
