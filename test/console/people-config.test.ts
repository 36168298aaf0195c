import { expect, test } from 'vitest'
import { ADMIN, useConsole } from '../support/console.ts'
import { textOf } from '../support/console-directory.ts'
import { startMailServer } from '../support/mail-server.ts'

const { grantor, api, admin } = useConsole({
  users: [{ id: 'former', login: 'former@example.com' }],
})

const BARE = { users: [ADMIN], secondFactor: { requiredForAdministrators: false } }

test('somebody who has left the config file can be deleted', async () => {
  await grantor.apply(BARE)

  expect((await admin.open('/admin/people/former')).text).toContain('/former/delete')
  await admin.submit('/admin/people/former/delete', 'confirm')
  expect((await api.get('/users/former')).status).toBe(404)
})

test('a link that the mail server refuses is shown instead', async () => {
  const { settings } = await startMailServer()
  await grantor.apply({
    ...BARE,
    delivery: { email: { ...settings, password: 'not-the-password' } },
  })

  const page = await admin.submit('/admin/people/~new', 'create', {
    login: 'new@example.com',
    way: 'email',
  })

  expect(textOf(page)).toMatch(/was not sent.*Pass the link on yourself.*\/signin\/reset\?token=/s)
})
