import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { loadConfigFile } from '../../src/config/file.ts'
import { workingFolder } from '../support/command.ts'
import { load, mistakesIn } from '../support/config-file.ts'
import { EXAMPLE_FILE, example } from '../support/example.ts'

const YAML = readFileSync(EXAMPLE_FILE, 'utf8')
const JSON_TEXT = JSON.stringify(example(), null, '\t')
const utf16 = (text) => Buffer.from(text, 'utf16le')

const SAVED_AS = [
  ['UTF-8', (text) => text],
  ['UTF-8 with a BOM', (text) => `\ufeff${text}`],
  ['CRLF lines', (text) => text.replaceAll('\n', '\r\n')],
  ['CR lines', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16 LE', (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16 BE', (text) => utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 without a BOM', utf16],
]

test.each(SAVED_AS)('YAML and JSON saved as %s mean the same', async (_name, save) => {
  const { data } = await load(save(YAML))
  expect(data.users[2].profile.firstName).toBe('Cléo')
  expect(data).toEqual((await loadConfigFile(EXAMPLE_FILE)).data)
  expect((await load(save(JSON_TEXT), {}, 'grantor.json')).data).toEqual(data)
  expect(await mistakesIn(save('users: []\n\nclents: []\n'))).toMatch(/^grantor\.yaml:3:1: /)
})

test.each([
  ['a legacy code page', Buffer.from('users:\r\n  - login: Cléo\r\n', 'latin1'), 2],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 1],
  ['a binary format', Buffer.from('PK\x03\x04\0\0'), 1],
])('a file in %s is refused, not guessed at', async (_name, bytes, line) => {
  expect(await mistakesIn(bytes)).toBe(
    `grantor.yaml:${line}: The file is not UTF-8 or UTF-16 text. Save it as UTF-8.`,
  )
})

test('a missing file and a folder are told apart', async () => {
  const folder = workingFolder()
  await expect(loadConfigFile(join(folder, 'a.yaml'))).rejects.toThrow('a.yaml: There is no such')
  await expect(loadConfigFile(folder)).rejects.toThrow('This is a folder')
})

test.each(['', '%YAML 1.1\n---\n'])('values keep their meaning under %j', async (heading) => {
  const profile = '{ zip: 01234, phone: +15550100, country: NO, born: 1990-01-31, floor: 3 }'
  const { data } = await load(`${heading}users: [{ login: ada, profile: ${profile} }]`)
  expect(data.users[0].profile).toEqual({
    zip: '01234',
    phone: '+15550100',
    country: 'NO',
    born: '1990-01-31',
    floor: 3,
  })
})

test('anchors and merges work', async () => {
  const { data } = await load('users: [&ada { login: ada, groups: [A] }, { <<: *ada, login: ben }]')
  expect(data.users[1]).toMatchObject({ login: 'ben', groups: ['A'] })
})

describe('a file that would exhaust the process is refused', () => {
  const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`
  const inProfile = (value) => `users: [{ login: ada, profile: { deep: ${value} } }]`
  const copies = (count, name) => `[${Array(count).fill(`*${name}`).join(', ')}]`
  const laughs = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} ${copies(9, `a${n}`)}`)

  test.each([
    ['over 2 MB', `#${'x'.repeat(2 * 1024 * 1024)}`, 'larger than 2048 KB'],
    ['40 levels deep', inProfile(nested(40)), 'more than 32 levels'],
    ['20,000 levels deep', inProfile(nested(20_000)), 'more than 32 levels'],
    ['aliases of aliases', ['a0: &a0 [ha]', ...laughs].join('\n'), 'expand too far'],
    ['copies of a long text', `a: &a ${'x'.repeat(100_000)}\nb: ${copies(500, 'a')}`, 'too far'],
    ['an alias inside its own anchor', inProfile('&loop [*loop]'), /too far|32 levels/],
  ])('%s', async (_name, text, message) => {
    expect(await mistakesIn(text)).toMatch(message)
  })

  test('but not one that is merely large and deep', async () => {
    const text = `#${'x'.repeat(1024 * 1024)}\n${inProfile(nested(20))}`
    expect((await load(text)).data.users).toHaveLength(1)
  })
})

test.each([
  '__proto__: { polluted: true }',
  '{ "users": [{ "login": "a", "profile": { "\\u005f_proto__": { "polluted": true } } }] }',
  'users: [{ login: a, profile: { <<: { __proto__: { polluted: true } } } }]',
])('the key __proto__ is refused in %s', async (text) => {
  expect(await mistakesIn(text)).toContain('The key __proto__ is not allowed.')
  expect({}.polluted).toBeUndefined()
})

test('the key constructor is a key like any other', async () => {
  const profile = { constructor: { prototype: { polluted: true } }, toString: 'text' }
  const { data } = await load({ users: [{ login: '__proto__', profile }] })
  expect(JSON.stringify(data.users[0].profile)).toBe(JSON.stringify(profile))
  expect(await mistakesIn('constructor: {}')).toContain('constructor: Unknown key.')
  expect({}.polluted).toBeUndefined()
})
