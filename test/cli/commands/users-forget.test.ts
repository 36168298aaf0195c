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
