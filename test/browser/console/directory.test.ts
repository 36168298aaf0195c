import { expect, test } from 'vitest'
import { addRule, OWN_APP } from '../../management/users/setting.ts'
import { press, useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow } from '../../support/console.ts'
import { useDirectoryConsole } from '../../support/console-directory.ts'
import { ADA, WEB_APP } from '../../support/example.ts'
import { addTotp } from '../../support/users.ts'

const { grantor, api, admin, addPerson, addGroup, stored, grant } = useDirectoryConsole()
const chromium = useChromium()

const heading = (page) => page.getByRole('heading', { level: 1 }).textContent()
const notice = (page) => page.getByRole('status').textContent()

/** Follows the link to a confirmation, and confirms. */
async function confirm(page, link, button, shot) {
  await follow(page, link)
  await expectSoundPage(page, shot)
  await press(page, button)
}

test('a person is added, found, edited, made an administrator and deleted', async () => {
  const page = await admin.tab(chromium, '/admin/people')
  await follow(page, 'Add person')
  await page.getByLabel('First name').fill(AWKWARD)
  await page.getByLabel('Login').fill(ADA.login)
  await press(page, 'Add person')
  await expectSoundPage(page, 'people-new')
  await page.getByLabel('Login').fill('oneil@example.com')
  await press(page, 'Add person')
  expect(await heading(page)).toBe(AWKWARD)
  expect(await page.locator('.shown-once code').textContent()).toContain('/signin/reset?token=')
  await expectSoundPage(page, 'person-added')

  await follow(page, 'People')
  await expectSoundPage(page, 'people')
  await page.getByLabel('Search').fill('oneil')
  await press(page, 'Search')
  await follow(page, AWKWARD)
  await follow(page, 'Edit profile')
  await page.getByLabel('Another attribute').fill('department')
  await page.getByLabel('Its value').fill(AWKWARD)
  await expectSoundPage(page, 'person-edit')
  await press(page, 'Save profile')
  const { id, profile } = await stored({ login: 'oneil@example.com' })
  expect(profile).toMatchObject({ firstName: AWKWARD, department: AWKWARD })

  await confirm(page, 'Make administrator', 'Make administrator', 'person-promote')
  expect(await api.all(`/users/${id}/roles`)).toHaveLength(1)
  await expectSoundPage(page, 'person')
  await confirm(page, 'Remove rights', 'Remove rights', 'person-demote')
  await confirm(page, 'Deactivate', 'Deactivate', 'person-deactivate')
  await confirm(page, 'Delete', 'Delete for good', 'person-delete')
  expect((await api.get(`/users/${id}`)).status).toBe(404)
}, 90_000)

test('a person’s access is looked at, revoked, reset and suspended', async () => {
  const person = await addPerson({ profile: { firstName: 'Grace', lastName: 'Hopper' } })
  const tokens = await grantor
    .at()
    .tokens({ user: person, scope: 'openid offline_access photos:read' })
  await grant(person)
  await addTotp(grantor, person)
  const page = await admin.tab(chromium, `${person.path}/apps`)
  await expectSoundPage(page, 'person-apps')

  await follow(page, 'Sessions')
  await expectSoundPage(page, 'person-sessions')
  await confirm(page, 'Revoke Printr', 'Revoke access', 'person-grant')
  expect((await grantor.at().refresh(WEB_APP, tokens.refresh_token)).status).toBe(400)
  await confirm(page, 'Sign out An app', 'Sign out browser', 'person-session')
  await confirm(page, 'Sign out everywhere', 'Sign out everywhere', 'person-sign-out')
  expect(await page.getByRole('table').count()).toBe(0)

  await follow(page, 'Sign-in')
  await expectSoundPage(page, 'person-sign-in')
  await follow(page, 'Remove Authenticator app')
  await expectSoundPage(page, 'person-factor')
  await follow(page, 'Cancel')
  await confirm(page, 'Reset all factors', 'Reset all factors', 'person-factors')
  expect(await api.all(`/users/${person.id}/factors`)).toEqual([])

  await follow(page, 'Profile')
  await confirm(page, 'Suspend', 'Suspend', 'person-suspend')
  expect((await grant(person)).status).toBe(400)
  await press(page, 'Unsuspend')
  expect((await grant(person)).status).toBe(200)

  await follow(page, 'Sign-in')
  await confirm(page, 'Reset password', 'Reset password', 'person-password')
  expect((await stored(person)).status).toBe('RECOVERY')
}, 90_000)

test('a group is made, filled, renamed and deleted', async () => {
  const person = await addPerson({ profile: { firstName: 'Edsger', lastName: 'Dijkstra' } })
  const page = await admin.tab(chromium, '/admin/groups')
  await follow(page, 'New group')
  await page.getByLabel('Name').fill(AWKWARD)
  await page.getByLabel('Description').fill('People who review releases')
  await expectSoundPage(page, 'groups-new')
  await press(page, 'Make group')
  expect(await heading(page)).toBe(AWKWARD)
  const id = new URL(page.url()).pathname.split('/').at(-1)
  const app = await api.ok('POST', '/apps', OWN_APP)
  await api.ok('PUT', `/apps/${app.id}/groups/${id}`, {})

  await follow(page, 'Add members')
  await expectSoundPage(page, 'group-add')
  await page.getByLabel('Search').fill('dijk')
  await press(page, 'Search')
  await press(page, `Add ${person.login}`)
  expect(await notice(page)).toContain(AWKWARD)
  expect(await page.getByLabel('Search').inputValue()).toBe('dijk')
  await follow(page, 'Done')
  await expectSoundPage(page, 'group')
  await confirm(page, `Remove ${person.login}`, 'Remove from group', 'group-remove')
  expect(await api.all(`/groups/${id}/users`)).toEqual([])

  await page.goto(`${person.path}/groups`)
  await follow(page, 'Add to a group')
  await press(page, `Add to ${AWKWARD}`)
  await expectSoundPage(page, 'person-join')
  await follow(page, 'Done')
  await expectSoundPage(page, 'person-groups')
  await page.goto('/admin/groups')
  await expectSoundPage(page, 'groups')

  await follow(page, AWKWARD)
  await follow(page, 'Used by')
  await expectSoundPage(page, 'group-uses')
  await follow(page, 'Settings')
  await page.getByLabel('Name').fill('Reviewers')
  await press(page, 'Save group')
  await expectSoundPage(page, 'group-settings')
  expect(await api.all(`/groups/${id}/users`)).toMatchObject([{ id: person.id }])
  await confirm(page, 'Delete group', 'Delete group', 'group-delete')
  expect((await api.get(`/groups/${id}`)).status).toBe(404)
}, 90_000)

test('a group that a rule names says why it stays', async () => {
  const group = await addGroup('Contractors')
  await addRule(api, 'Staff only', { groups: { include: ['EVERYONE'], exclude: [group.id] } })
  const page = await admin.tab(chromium, `${group.path}/delete`)

  await expectSoundPage(page, 'group-kept')
  expect(await page.getByRole('main').getByRole('button').count()).toBe(0)
})
