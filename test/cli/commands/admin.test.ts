import { describe, expect, test } from 'vitest'
import { databaseFlags, launchServer, run } from '../../support/command.ts'
import { runHere } from '../../support/command-here.ts'
import { Api } from '../../support/management.ts'

const PASSWORD = 'plum tractor violin mist'
const input = PASSWORD

describe('grantor admin', () => {
  test('one command makes the database and its first administrator', async () => {
    const flags = await databaseFlags()
    const made = await run(['admin', 'add', 'root@example.com', ...flags], { input })
    const stdout = 'root@example.com is now an administrator.\n'
    expect(made).toEqual({ code: 0, stdout, stderr: '' })
    const token = await runHere(['api-tokens', 'add', 'Mine', '--owner', 'root', ...flags])

    const api = new Api(await launchServer(['serve', ...flags]), `SSWS ${token.stdout.trim()}`)
    expect((await api.get('/users/me')).body.profile.login).toBe('root@example.com')
    const signIn = await api.as(null).post('/authn', { username: 'root', password: PASSWORD })
    // The password is right, and an administrator needs a second factor.
    expect(signIn.body.status).toBe('MFA_ENROLL')
  })

  test('lists and removes administrators, and the log names the command line', async () => {
    const flags = await databaseFlags()
    const grantor = (line) => runHere([...line.split(' '), ...flags], { input })
    await grantor('admin add one@example.com')
    await grantor('users add two@example.com')
    expect((await grantor('admin add two')).stderr).toContain('Give that login exactly')
    expect((await grantor('admin remove two --yes')).stderr).toContain('is not an administrator')
    expect((await grantor('admin add two@example.com')).stderr).toContain('password is unchanged')
    expect((await grantor('admin remove one')).stderr).toContain('Add --yes')
    await grantor('admin remove one --yes')

    const administrators = JSON.parse((await grantor('admin list --json')).stdout)
    expect(administrators).toMatchObject([{ profile: { login: 'two@example.com' } }])
    expect((await grantor('logs')).stdout).toMatch(/privilege\.revoke.*\(command line\)/)
  })
})

describe('where a command works', () => {
  test.each([
    [[], 'Say where'],
    [['--url', 'http://localhost:9000'], 'set GRANTOR_API_TOKEN'],
    [['--data', 'no-such-folder'], 'There is no database at'],
  ])('%j is refused', async (flags, words) => {
    const { code, stderr } = await run(['users', 'list', ...flags])
    expect([code, stderr]).toEqual([1, expect.stringContaining(words)])
  })
})
