import { afterEach, expect, test, vi } from 'vitest'
import { load, mistakesIn } from '../support/config-file.ts'

afterEach(() => vi.unstubAllEnvs())

const withPassword = (password) => ({ users: [{ login: 'ada', password }] })

async function passwordFrom(text, dotenv = '') {
  return (await load(withPassword(text), { '.env': dotenv })).data.users[0].password
}

test.each([
  ['${TEST_SET}', 'value'],
  ['a-${TEST_SET}-${TEST_SET}', 'a-value-value'],
  ['${TEST_SET:-fallback}', 'value'],
  ['${TEST_UNSET:-http://a:1/b}', 'http://a:1/b'],
  ['${TEST_EMPTY:-fallback}', 'fallback'],
  ['a${TEST_UNSET:-}', 'a'],
  ['$${TEST_SET}', '${TEST_SET}'],
  ['pa$$word$TEST_SET', 'pa$$word$TEST_SET'],
])('%s is read as %s', async (text, expected) => {
  vi.stubEnv('TEST_SET', 'value')
  vi.stubEnv('TEST_EMPTY', '')
  expect(await passwordFrom(text)).toBe(expected)
})

test.each(['a"\nusers: []', '${TEST_OTHER}', '$& $1', '[a, b]', '007'])(
  'a variable that holds %j stays text',
  async (value) => {
    vi.stubEnv('TEST_SET', value)
    expect(await passwordFrom('${TEST_SET}')).toBe(value)
  },
)

test('a variable that is not set is named, with the nearest that is', async () => {
  vi.stubEnv('TEST_PASSWORD', 'hunter2')
  expect(await mistakesIn('users:\n  - login: ada\n    password: ${TEST_PASWORD}\n')).toBe(
    'grantor.yaml:3:5: users[0].password: The environment variable TEST_PASWORD is not set. ' +
      'Did you mean "TEST_PASSWORD"?',
  )
})

test.each([
  ['${constructor}', 'constructor is not set'],
  ['${__proto__}', '__proto__ is not set'],
  ['${TEST_UNSET', 'Write ${NAME} or ${NAME:-fallback}'],
  ['${TEST_UNSET:fallback}', 'Write ${NAME} or ${NAME:-fallback}'],
  ['${TEST_UNSET:-${TEST_OTHER}}', 'Write ${NAME} or ${NAME:-fallback}'],
])('%s is refused, and does not become the password', async (text, message) => {
  expect(await mistakesIn(withPassword(text))).toContain(message)
})

test('an empty variable does not make an empty password', async () => {
  vi.stubEnv('TEST_EMPTY', '')
  expect(await mistakesIn(withPassword('${TEST_EMPTY}'))).toContain('Must not be empty')
})

test('a variable in brackets needs quotes, and the message says so', async () => {
  const file = (group) => `users:\n  - login: ada\n    groups: [${group}]\n`
  expect(await mistakesIn(file('${TEST_UNSET:-Staff}'))).toMatch(/:3:\d+: .*\$\{VARIABLE\}.*quotes/)
  expect((await load(file('"${TEST_UNSET:-Staff}"'))).data.users[0].groups).toEqual(['Staff'])
})

test.each([
  ['plain', 'TEST_WORD=sésame\n'],
  ['with quotes, export and comments', '# Local.\nexport TEST_WORD="sésame" # Mine.\n'],
  ['with a BOM and CRLF', '\ufeffTEST_WORD=sésame\r\nTEST_OTHER=1\r\n'],
  ['in UTF-16, as PowerShell writes it', Buffer.from('\ufeffTEST_WORD=sésame\r\n', 'utf16le')],
])('a .env in the working folder is read: %s', async (_name, dotenv) => {
  expect(await passwordFrom('${TEST_WORD}', dotenv)).toBe('sésame')
  expect(process.env.TEST_WORD).toBeUndefined()
})

test('the environment beats the .env', async () => {
  vi.stubEnv('TEST_WORD', 'outer')
  expect(await passwordFrom('${TEST_WORD}', 'TEST_WORD=inner')).toBe('outer')
})

test('a .env in a legacy code page is refused with its line', async () => {
  const dotenv = Buffer.from('A=1\nTEST_WORD=sésame\n', 'latin1')
  expect(await mistakesIn({}, { '.env': dotenv })).toMatch(/^\.env:2: .*Save it as UTF-8/)
})

test.each([
  ['TEST_WORD=open#sesame', 'open#sesame'],
  ['export TEST_WORD=open#sesame # a comment', 'open#sesame'],
  ['TEST_WORD=open #sesame', 'open'],
  ['TEST_WORD="open#sesame"', 'open#sesame'],
])('in the .env line %s, a # starts a comment only after a space', async (line, password) => {
  expect(await passwordFrom('${TEST_WORD}', line)).toBe(password)
})
