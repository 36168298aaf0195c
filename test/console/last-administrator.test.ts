import { expect, test } from 'vitest'
import { startManagedGrantor } from '../support/management.ts'
import { UserAgent } from '../support/user-agent.ts'
import { addUserWithPassword } from '../support/users.ts'

test('two administrators who remove each other’s rights at once leave one', async () => {
  const { grantor, api } = await startManagedGrantor({
    secondFactor: { requiredForAdministrators: false },
  })
  const pair = [await addUserWithPassword(grantor), await addUserWithPassword(grantor)]
  for (const { id } of pair) await api.ok('POST', `/users/${id}/roles`, { type: 'SUPER_ADMIN' })
  const presses = []
  for (const [own, other] of [pair, pair.toReversed()]) {
    const browser = new UserAgent()
    const page = await browser.signIn(
      await browser.open(`${grantor.url}/admin/people/${other.id}/demote`),
      own,
    )
    presses.push(() => browser.submit(page, {}, {}, '_action'))
  }

  await Promise.all(presses.map((press) => press()))

  expect((await api.ok('GET', '/iam/assignees/users')).value).toHaveLength(1)
})
