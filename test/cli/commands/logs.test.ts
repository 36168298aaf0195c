import { readdirSync } from 'node:fs'
import { beforeAll, expect, test } from 'vitest'
import { launch, run, workingFolder } from '../../support/command.ts'
import { ADA, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'

const grantor = useGrantor(
  example((config) => {
    config.users = [{ ...ADA, id: 'ada-id' }]
  }),
)
const logs = (...args) => run(['logs', ...grantor.storage.flags, ...args])
const parse = (stdout) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
const typesOf = async (...args) =>
  parse((await logs('--json', ...args)).stdout).map((event) => event.eventType)
const hoursOn = (hours) => new Date(START + hours * 3_600_000).toISOString()

const START = grantor.now()
const AS = 'app.oauth2.as'
let refused

// The configuration at the start, a sign-in after an hour, and a machine's requests after two.
beforeAll(async () => {
  grantor.advance('1h')
  await grantor.at().tokens()
  grantor.advance('1h')
  await grantor.at().clientCredentials(SERVICE, 'weather:read')
  const fields = { grant_type: '\n\x1b[2J\x9b2J\u202e' }
  refused = await grantor.at().post('token', SERVICE, fields, { 'user-agent': '\x9b2J' })
  await grantor.events()
})

test('--json prints every event on a line, oldest first, with escapes spelt out', async () => {
  const { code, stdout, stderr } = await logs('--json')

  expect([code, stderr]).toEqual([0, ''])
  expect(parse(stdout)).toEqual(await grantor.events())
  expect(stdout).not.toMatch(/[\x9b\u202e]/)
})

test('--request finds the line with the cause, in which outside text stays text', async () => {
  const { stdout } = await logs('--request', refused.requestId)

  expect(stdout.replace(/, password, .*\]/, ', …]')).toBe(
    `${hoursOn(2)} FAILURE ${AS}.token.grant weather-service → default unsupported_grant_type: ` +
      String.raw`The grant_type "\n\u001b[2J\u009b2J\u202e" is not supported. ` +
      `Fix: Send one of [authorization_code, refresh_token, …]. ${refused.requestId}\n`,
  )
})

test.each([
  ['type', ['--type', 'user.session'], ['user.session.start']],
  ['outcome', ['--outcome', 'failure'], [`${AS}.token.grant`]],
  [
    'client',
    ['--client', SERVICE.id, '--outcome', 'success', '--type', AS],
    [`${AS}.token.grant.access_token`],
  ],
  ['start', ['--since', hoursOn(2)], [`${AS}.token.grant.access_token`, `${AS}.token.grant`]],
  [
    'login',
    ['--user', ADA.login.toUpperCase(), '--type', `${AS}.token`],
    [`${AS}.token.grant.access_token`, `${AS}.token.grant.id_token`],
  ],
  [
    'user id and end',
    ['--user', 'ada-id', '--until', hoursOn(1), '--since', '1d', '--type', 'user.'],
    ['user.lifecycle.create', 'user.account.update_password'],
  ],
  ['an empty request id', ['--request', ''], []],
])('a filter by %s shows only what matches', async (_, args, expected) => {
  expect(await typesOf(...args)).toEqual(expected)
})

test('--limit keeps the newest that match, and says that there are more', async () => {
  const { stdout, stderr } = await logs('--json', '--client', WEB_APP.id, '--limit', '2')

  expect(parse(stdout)).toEqual((await grantor.events({ clientId: WEB_APP.id })).slice(-2))
  expect(stderr).toContain('Raise --limit')
})

test.each([
  [['--user', 'nobody'], 1, 'There is no user "nobody".'],
  [['--since', 'yesterday'], 2, 'It must be like 15m'],
])('%j is refused', async (args, code, message) => {
  expect(await logs(...args)).toEqual({
    code,
    stdout: '',
    stderr: expect.stringContaining(message),
  })
})

test('without a database it says so, and makes none', async () => {
  const cwd = workingFolder()
  const { code, stderr } = await run(['logs'], { cwd })

  expect(code).toBe(1)
  expect(stderr).toContain('There is no database')
  expect(readdirSync(cwd)).toEqual([])
})

test('--follow shows each new event that matches once, until it is stopped', async () => {
  const follower = launch([
    'logs',
    ...grantor.storage.flags,
    '--follow',
    '--json',
    '--outcome',
    'failure',
  ])
  const ids = [refused.requestId]
  await follower.printed(new RegExp(refused.requestId))
  for (const scope of ['first', 'second']) {
    await grantor.at().clientCredentials(SERVICE, 'weather:read')
    const { requestId } = await grantor.at().clientCredentials(SERVICE, scope)
    ids.push(requestId)
    await follower.printed(new RegExp(requestId))
  }

  expect(await follower.stop('SIGINT')).toBe(0)
  expect(parse(follower.stdout).map((event) => event.transaction.id)).toEqual(ids)
})
