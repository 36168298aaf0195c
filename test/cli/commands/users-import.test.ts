import { createHash, pbkdf2Sync } from 'node:crypto'
import { existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'csv-parse/sync'
import { describe, expect, test } from 'vitest'
import { databaseFlags, launch, run, workingFolder } from '../../support/command.ts'
import { commandsFor, runHere } from '../../support/command-here.ts'
import { startManagedGrantor } from '../../support/management.ts'

const PASSWORD = 'plum tractor violin mist'
/** Of the password `U*U`, from the test vectors of Openwall's crypt_blowfish. */
const BCRYPT = '$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW'

/** Commands on a database of their own. */
async function newDatabase() {
  const flags = await databaseFlags()
  const cli = (line, input) => runHere([...line.split(' '), ...flags], { input })
  return { flags, cli, users: async () => JSON.parse((await cli('users export --json')).stdout) }
}

describe('grantor users import', () => {
  test('users of a CSV file sign in at the running server with what they brought', async () => {
    const { grantor, api } = await startManagedGrantor()
    const salt = Buffer.from('pepper')
    const [sha, key] = [
      createHash('sha256').update(salt).update(PASSWORD).digest(),
      pbkdf2Sync(PASSWORD, salt, 4096, 32, 'sha512'),
    ].map((bytes) => `${bytes.toString('base64')},${salt.toString('base64')}`)
    const file = [
      'login,password,passwordHash,salt,algorithm,saltOrder,digestAlgorithm,iterationCount,keySize',
      `plain,${PASSWORD},,,,,,,`,
      `bcrypt,,${BCRYPT},,,,,,`,
      `sha,,${sha},sha256,prefix,,,`,
      `pbkdf2,,${key},PBKDF2,,SHA512_HMAC,4096,32`,
      'none,,,,,,,,',
    ].join('\r\n')
    const cwd = workingFolder({ 'users.csv': file })
    const result = await run(['users', 'import', 'users.csv', ...grantor.storage.flags], { cwd })
    expect(result).toEqual({ code: 0, stdout: 'Imported 5 users.\n', stderr: '' })

    const passwords = { plain: PASSWORD, bcrypt: 'U*U', sha: PASSWORD, pbkdf2: PASSWORD }
    for (const [username, password] of Object.entries(passwords)) {
      expect((await api.as(null).post('/authn', { username, password })).body.status).toBe(
        'SUCCESS',
      )
    }
    expect((await api.get('/users/bcrypt')).body.credentials.provider.type).toBe('OKTA')
    expect((await api.get('/users/none')).body.status).toBe('PROVISIONED')
    const events = await grantor.events()
    const made = events.filter(({ eventType }) => eventType === 'user.lifecycle.create')
    expect(made.map(({ actor }) => actor.id)).toEqual(Array(5).fill('command-line'))
  })

  test("Okta's user objects keep their ids, statuses and groups", async () => {
    const passwordMigration = { oktaUrl: 'http://localhost:1' }
    const { grantor, api } = await startManagedGrantor({ passwordMigration })
    const group = await api.ok('POST', '/groups', { profile: { name: 'Sales' } })
    const credentials = { password: { hook: { type: 'default' } } }
    const input = JSON.stringify(
      ['ACTIVE', 'LOCKED_OUT', 'DEPROVISIONED'].map((status, index) => ({
        ...{ id: `00uOkta${index}`, status, credentials, groupIds: [group.id] },
        profile: { login: `user${index}@example.com`, mobilePhone: null, zipCode: 12345 },
      })),
    )
    await run(['users', 'import', '-', ...grantor.storage.flags], { input })

    const moved = { credentials: { provider: { type: 'IMPORT' } }, profile: { zipCode: '12345' } }
    expect(await api.all(`/groups/${group.id}/users`)).toMatchObject([
      { id: '00uOkta0', status: 'ACTIVE', ...moved },
      { id: '00uOkta1', status: 'SUSPENDED', ...moved },
    ])
    expect((await api.get('/users/00uOkta2')).body.credentials).not.toHaveProperty('password')
    expect((await commandsFor(grantor).cli('users import -')).stderr).toContain(
      'needs the database',
    )
  })

  test('names every bad row, and changes nothing', async () => {
    const { cli, users } = await newDatabase()
    await cli('users import -', 'login,id\nold,old-id')
    await cli('clients add App --type service --id some-app')
    const group = JSON.parse((await cli('groups add Staff --json')).stdout)
    const before = await users()
    const rows = [
      [{ login: 'a', email: 'nope', status: 'asleep' }, /status: .* email: Must be an email/],
      [{ login: 'Á' }, /login: Is the same as on line 2/],
      [{ login: 'b', id: 'fine-id' }, /id: Is the same as on line 1/],
      [{ firstName: 'Nobody' }, /login: The field cannot be left blank/],
      [{ login: 'OLD' }, /is here already/],
      [{ login: 'c', id: 'old-id' }, /The id old-id belongs to "old"/],
      [{ login: 'some-app' }, /names a client/],
      [{ login: 'd', id: group.id }, /Is the id of a group/],
      [{ login: 'e', groups: ['Stuff'], groupIds: ['00gNone'] }, /no group "Stuff".*00gNone/],
      [{ login: 'f', password: 'hunter2' }, /--allow-weak-passwords/],
      [{ login: 'g', password: BCRYPT }, /Is a hash/],
      [{ login: 'h', password: PASSWORD, passwordHash: BCRYPT }, /only one of/],
      [{ login: 'i', passwordHash: { algorithm: 'MD5', value: 'abcd' } }, /16 bytes/],
      [{ login: 'j', passwordHook: 'default' }, /Needs passwordMigration/],
      [{ login: 'k\u001b[2J' }, /"k\\u001b\[2J": login: .*control characters/],
    ]
    const fine = { login: 'fine', id: 'fine-id' }
    const input = [fine, ...rows.map(([user]) => user)].map((user) => JSON.stringify(user))
    const { code, stderr } = await cli('users import -', input.join('\n'))

    expect(stderr.trim().split('\n')).toEqual([
      ...rows.map(([, { source }], index) =>
        expect.stringMatching(`^line ${index + 2}\\b.*${source}`),
      ),
      'Found 15 bad rows. Nothing was changed.',
    ])
    expect(stderr).not.toMatch(/hunter2|tractor|CCCC/)
    expect([code, await users()]).toEqual([1, before])
  })

  test('shows progress, and a bad last row still stops all that came before it', async () => {
    const { cli, users } = await newDatabase()
    const rows = Array.from({ length: 600 }, (_, index) => `user${index},Staff;staff;Everyone\n`)
    const file = `login,groups\n${rows.join('')}`
    const failed = await cli('users import - --create-groups', `${file}user0,`)
    expect(failed.stderr).toContain('line 602, "user0": login: Is the same as on line 2.')
    expect(await users()).toEqual([])

    const { stdout, stderr } = await cli('users import - --create-groups', file)
    expect(stdout).toBe('Imported 600 users. Made 1 group: "Staff".\n')
    expect(stderr).toMatch(/^Checked 250\n.*Stored 250 of 600 \(41%\)/s)
    expect((await cli('groups list')).stdout).toMatch(/Staff +600/)
  })

  test('a login that is taken after its check undoes the whole import', async () => {
    const { flags, cli, users } = await newDatabase()
    const command = launch(['users', 'import', '-', '--create-groups', ...flags])
    const rows = Array.from({ length: 300 }, (_, index) => `user${index},New,${'x'.repeat(2000)}\n`)
    command.stdin.write(`login,groups,title\n${rows.join('')}`)
    await expect.poll(() => command.stderr).toContain('Checked 250')
    await cli('users add user0', PASSWORD)
    command.stdin.end()

    expect(await command.ended).toBe(1)
    expect(command.stderr).toContain('The database changed during the import. "user0" is here')
    expect(await users()).toHaveLength(1)
    expect((await cli('groups list')).stdout).not.toContain('New')
  })

  test('--skip-existing passes over a user, but not over one with another id', async () => {
    const { cli } = await newDatabase()
    await cli('users import - --allow-weak-passwords', 'login,password\nold,weak')
    const again = await cli('users import - --skip-existing --json', 'login\nold\nnew')
    expect(JSON.parse(again.stdout)).toEqual({ dryRun: false, users: 1, skipped: 1, newGroups: [] })
    const other = await cli('users import - --skip-existing', 'login,id\nold,other')
    expect(other.stderr).toContain('belongs to the user 00u')
  })

  test('--dry-run checks against the database, and stores nothing', async () => {
    const { cli, users } = await newDatabase()
    await cli('users import -', 'login\nold')
    expect((await cli('users import - --dry-run', 'login\nold')).code).toBe(1)
    const { stdout, stderr } = await cli('users import - --dry-run', 'login,Shoe size\nnew,9')
    expect(stdout).toBe('Would import 1 user. Nothing was changed.\n')
    expect(stderr).toContain('your own attributes: "Shoe size"')
    expect(await users()).toHaveLength(1)
  })

  test('neither a dry run nor a missing file makes a database', async () => {
    const folder = workingFolder()
    const data = join(folder, 'data')
    const cli = (...args) =>
      runHere(['users', 'import', ...args, '--data', data], { input: 'login\na' })
    expect((await cli('-', '--dry-run')).code).toBe(0)
    expect((await cli(join(folder, 'none.csv'))).stderr).toContain('there is no such file')
    expect((await cli(folder)).stderr).toContain('it is a folder')
    expect(existsSync(data)).toBe(false)
  })
})

describe('grantor users export', () => {
  const AWKWARD = [
    {
      status: 'SUSPENDED',
      emailVerified: false,
      groups: ['=Sales, EMEA', 'a;b'],
      profile: {
        ...{
          login: '-2+3@example.com',
          firstName: '=1+1',
          lastName: "'=O'Neil",
          title: 'x;@SUM(1)',
        },
        ...{
          mobilePhone: '+1 415 555 0100',
          streetAddress: '1 "Main" St\n-Rear',
          zipCode: '00123',
        },
        ...{
          status: 'gold',
          level: -3,
          tags: ['a'],
          'odd:json': 'x',
          'y;=1': '\t=1',
          big: '1E+11',
        },
      },
    },
    { status: 'DEPROVISIONED', profile: { login: 'zoë', level: '3', nickName: ' Zo\r\n' } },
    { id: 'no-address', profile: { login: 'plain@example.com', email: null } },
  ]

  test.each(['csv', 'json'])('as %s imports again unchanged', async (format) => {
    const [first, second] = [await newDatabase(), await newDatabase()]
    await first.cli('users import - --create-groups', JSON.stringify(AWKWARD))
    expect(await first.users()).toHaveLength(3)
    const file = join(workingFolder(), `users.${format}`)
    await first.cli(`users export ${file}`)
    await second.cli(`users import ${file} --create-groups`)
    expect(await second.users()).toEqual(await first.users())
    const profiles = (await second.users()).map(({ profile }) => profile)
    expect(profiles).toMatchObject([0, 2, 1].map((index) => AWKWARD[index].profile))
  })

  test('has no cell that runs as a formula and no password, and spares a file', async () => {
    const { cli } = await newDatabase()
    const hashed = { login: 'hashed', passwordHash: BCRYPT }
    await cli('users import - --create-groups', JSON.stringify([...AWKWARD, hashed]))
    const file = join(workingFolder(), 'users.csv')
    await cli(`users export ${file}`)
    const text = readFileSync(file, 'utf8')

    const cells = parse(text, { bom: true }).flat()
    expect(cells).toEqual(expect.arrayContaining(["'=1+1", "'+1 415 555 0100", 'hashed']))
    expect(
      [...cells, ...text.split(/[;\n]/)].filter((cell) => /^["\s]*[=+\-@]/.test(cell)),
    ).toEqual([])
    expect(text).toMatch(/^\uFEFFlogin,email,firstName,lastName,/)
    expect(text).not.toContain('CCCC')
    expect(statSync(file).mode & 0o777).toBe(0o600)
    expect((await cli(`users export ${file}`)).stderr).toContain('Add --yes')
    expect((await cli(`users export ${file}.d/users.csv`)).stderr).toContain('no such folder')
  })

  test('works on a server, with a token that only reads', async () => {
    const { grantor } = await startManagedGrantor({ users: [{ login: 'ann', groups: ['A', 'B'] }] })
    const { ok } = commandsFor(grantor)
    const token = (await ok('api-tokens add Reader')).trim()
    expect(await ok('users export', { token })).toMatch(/\r\nann,,,,ACTIVE,"A;B",true,00u\w+\r\n$/)
  })
})
