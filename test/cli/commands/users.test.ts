import { describe, expect, test } from 'vitest'
import { commandsFor } from '../../support/command-here.ts'
import { ADA, example } from '../../support/example.ts'
import { useManagedGrantor } from '../../support/management.ts'
import { send } from '../../support/user-agent.ts'

const PASSWORD = 'plum tractor violin mist'

const { grantor, api } = useManagedGrantor(example())
const { cli, ok, json } = commandsFor(grantor)

const add = (login, flags = '') => json(`users add ${login} ${flags}`.trim(), { input: PASSWORD })
const signIn = async (username, password) =>
  (await api.as(null).post('/authn', { username, password })).body.status ?? 'refused'

describe('grantor users', () => {
  test('add takes the password from standard input, without its line end', async () => {
    const line = 'users add kim@example.com --first-name Kim --set level:=3 --set title=Editor'
    const printed = await ok(line, { input: `${PASSWORD}\r\n` })
    expect(printed).toMatch(/^Made the user kim@example.com \(00u\w{17}\)\.\n$/)
    expect(await signIn('kim@example.com', PASSWORD)).toBe('SUCCESS')
    const { profile } = await json('users show kim')
    expect(profile).toMatchObject({ firstName: 'Kim', level: 3, title: 'Editor' })
  })

  test.each([
    ['users add a@example.com', '', 'Give a password'],
    ['users add a@example.com', 'short', 'Use at least'],
    ['users add a@example.com --group Nobodies', PASSWORD, 'There is no group "Nobodies".'],
    [`users add ${ADA.login}`, PASSWORD, 'already exists'],
    ['users show a@example.com', '', 'There is no user "a@example.com".'],
    ['users show ..', '', 'cannot be used as a name'],
    [`users update ${ADA.login}`, '', 'Give something to change.'],
    [`users suspend ${ADA.login}`, '', 'The config file owns this user'],
  ])('%s, given %j, is refused', async (line, input, words) => {
    const stderr = expect.stringContaining(words)
    expect(await cli(line, { input })).toEqual({ code: 1, stdout: '', stderr })
  })

  test.each(['list --status asleep', 'update x --set title', 'update x --set a:=no'])(
    '%s is a wrong flag',
    async (line) => expect((await cli(`users ${line}`)).code).toBe(2),
  )

  test('list is a table, in which a name cannot steer the terminal', async () => {
    await add('table@example.com', '--first-name \u001b[2J\u202eEve')
    const [headings, row, end] = (await ok('users list --search table')).split('\n')
    expect(headings).toMatch(/^ID +LOGIN +NAME +STATUS +LAST SIGN-IN$/)
    expect(row).toMatch(/^00u\w+ {2}table@example.com {2}\\u001b\[2J\\u202eEve {2}ACTIVE {2}-$/)
    expect(end).toBe('')
    expect(await ok('users list --search table --json')).not.toContain('\u202e')
    expect(await ok('users show table')).toContain('\\u001b[2J')
  })

  test('list follows the pages, and stops at --limit', async () => {
    for (let index = 0; index < 203; index++) {
      await api.ok('POST', '/users?activate=false', { profile: { login: `many${index}` } })
    }
    expect(await json('users list --status staged --search many')).toHaveLength(203)
    expect(await json('users list --limit 2')).toHaveLength(2)
    expect(await json('users list --search nobody')).toEqual([])
  })

  test('update changes only what is named, and an empty value unsets', async () => {
    await add('lee@example.com', '--first-name Lee --set title=Editor')
    const { profile } = await json('users update lee --last-name Park --set title=')
    expect(profile).toMatchObject({ firstName: 'Lee', lastName: 'Park' })
    expect(profile).not.toHaveProperty('title')
  })

  test('suspend, unsuspend and set-password decide the next sign-in', async () => {
    await add('max@example.com')
    await ok('users suspend max')
    expect(await signIn('max', PASSWORD)).toBe('refused')
    await ok('users unsuspend max')
    await ok('users set-password max', { input: 'another long walk home' })
    await ok('users unlock max')
    expect(await signIn('max', 'another long walk home')).toBe('SUCCESS')
  })

  test("sign-out ends the user's tokens", async () => {
    const { access_token } = await grantor.at().tokens()
    await ok(`users sign-out ${ADA.login}`)
    expect((await grantor.at().userinfo(access_token)).status).toBe(401)
  })

  test('an invitation, its renewal and a reset each print just a link that opens', async () => {
    const lines = ['add new@example.com --invite', 'activate new', 'reset-password new --yes']
    for (const line of lines) {
      const link = await ok(`users ${line}`)
      expect(link).toMatch(/^http:\S+\n$/)
      expect((await send(link.trim())).status).toBeLessThan(400)
    }
  })

  test('what cannot be undone needs --yes', async () => {
    const { id } = await add('gone@example.com')
    for (const step of ['reset-password', 'reset-factors', 'deactivate', 'delete']) {
      expect((await cli(`users ${step} gone`)).stderr).toContain('Add --yes')
    }
    expect(await signIn('gone', PASSWORD)).toBe('SUCCESS')
    await ok('users reset-factors gone --yes')
    expect((await json('users deactivate gone --yes')).status).toBe('DEPROVISIONED')
    await ok('users delete gone --yes')
    expect((await api.get(`/users/${id}`)).status).toBe(404)
  })
})

describe('grantor groups', () => {
  test('makes, fills, renames and deletes a group', async () => {
    await add('one@example.com')
    await add('two@example.com')
    await ok('groups add Editors-in-chief')
    await ok('groups add Editors --description Write')
    await ok('groups add-member editors one two')
    await ok('groups remove-member editors two')
    await ok('groups update editors --name Authors')
    expect(await ok('groups list --search Authors')).toMatch(/Authors +1 +api +Write\n$/)
    expect(await json('groups members Authors')).toMatchObject([
      { profile: { login: 'one@example.com' } },
    ])
    expect((await cli('groups delete Authors')).stderr).toContain('Add --yes')
    await ok('groups delete Authors --yes')
    expect((await json('users show one')).groups).toEqual(['Everyone'])
  })

  test('one misspelt login adds nobody', async () => {
    await add('three@example.com')
    await ok('groups add Careful')
    expect((await cli('groups add-member Careful three thre')).stderr).toContain('no user "thre"')
    expect(await json('groups members Careful')).toEqual([])
  })
})
