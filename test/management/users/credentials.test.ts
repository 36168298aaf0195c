import { createHash } from 'node:crypto'
import { expect, onTestFinished, test } from 'vitest'
import { authn } from '../../support/authn.ts'
import { reply, useHookService } from '../../support/hook-service.ts'
import { refusalOf } from '../../support/management.ts'
import { NEW_PASSWORD } from '../../support/self-service.ts'
import { addUserWithPassword } from '../../support/users.ts'
import { config, useDirectory } from './setting.ts'

const okta = await useHookService()
const withRoot = ({ users }) => users.push({ id: 'root', login: 'root@example.com', admin: true })
const CONFIG = config(withRoot)
const { grantor, api, asRobot } = useDirectory(withRoot)

const MD5 = { algorithm: 'MD5', value: createHash('md5').update('old').digest('base64') }
const HOOK = { hook: { type: 'default' } }

const create = (login, password) =>
  api.post('/users', {
    profile: { login, email: login, firstName: 'Noor', lastName: 'Ali' },
    credentials: { password },
  })

test('a hash shows as imported until its first sign-in', async () => {
  const { body: user } = await create('hash@example.com', { hash: MD5 })
  expect(user.credentials.provider.type).toBe('IMPORT')

  await authn(grantor, { login: 'hash@example.com', password: 'old' })

  expect((await api.ok('GET', `/users/${user.id}`)).credentials.provider.type).toBe('OKTA')
})

test('a hook is taken only with an org to ask', async () => {
  const login = 'hook@example.com'
  expect(refusalOf(await create(login, HOOK))).toMatch(/^400 E0000001 .*passwordMigration/)

  onTestFinished(() => grantor.apply(CONFIG))
  await grantor.apply({ ...CONFIG, passwordMigration: { oktaUrl: okta.url } })
  const { body: user } = await create(login, HOOK)
  okta.answer = reply({ status: 'SUCCESS', _embedded: { user } })

  expect((await authn(grantor, { login, password: 'old' })).body.status).toBe('SUCCESS')
})

test.each([
  [{ value: 'short' }, 'at least 15'],
  [{ value: NEW_PASSWORD, hash: MD5 }, 'only one of'],
  [{ hash: { ...MD5, value: 'AAAA' } }, 'hash.value: Must be the 16 bytes'],
])('the password %j is refused', async (password, cause) => {
  expect(refusalOf(await create('bad@example.com', password))).toMatch(
    new RegExp(`^400 E0000001 .*${cause}`),
  )
})

test("an administrator's ways to sign in need okta.roles.manage too", async () => {
  const helpdesk = await asRobot('okta.users.manage')
  const owner = await asRobot('okta.users.manage', 'okta.roles.manage')
  const body = {
    factorType: 'token:software:totp',
    oldPassword: { value: 'old' },
    newPassword: { value: NEW_PASSWORD },
  }
  const paths = [
    'factors',
    'credentials/change_password',
    'lifecycle/reset_factors',
    'lifecycle/reset_password?sendEmail=false',
    'lifecycle/expire_password_with_temp_password',
  ]

  for (const path of paths) {
    const { headers } = await helpdesk.post(`/users/root/${path}`, body)
    expect(headers.get('www-authenticate')).toContain('scope="okta.roles.manage"')
  }

  const { id } = await addUserWithPassword(grantor)
  expect((await helpdesk.post(`/users/${id}/factors`, body)).status).toBe(200)
  expect((await owner.post('/users/root/factors', body)).status).toBe(200)
})
