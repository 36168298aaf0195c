import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { parseConfig } from '../../src/config/config.ts'
import { ConfigError } from '../../src/config/problems.ts'
import { load, mistakesIn } from '../support/config-file.ts'
import { example } from '../support/example.ts'

const FILE = `users:
  - login: ada@example.com
    password: a-password
    groups: [Admin]
clients:
  - id: web-app
    type: web
    secret: a-secret-that-is-long-enough
    grantTypes: [authorization_code]
    redirectUris: [https://app.test/callback]
authorizationServers:
  - id: default
    scopes: [{ name: photos:read }]
    policies:
      - name: Apps
        clients: [web-app]
        rules:
          - name: Admins
            users: [ada@example.com]
            groups: [Admin]
            scopes: [photos:read]
            accessTokenLifetime: 10m
`
const POLICY = 'authorizationServers[0].policies[0]'
const RULE = `${POLICY}.rules[0]`

describe('a mistake gets file, line, key and the nearest spelling', () => {
  test('the file without one loads, and gives no warning', async () => {
    expect((await load(FILE)).warnings).toEqual([])
  })

  test.each([
    ['users:\n', 'user:\n', '1:1: user', 'users'],
    ['password:', 'pasword:', '3:5: users[0].pasword', 'password'],
    ['redirectUris', 'redirect_uris', '10:5: clients[0].redirect_uris', 'redirectUris'],
    ['type: web', 'type: Web', '7:5: clients[0].type', 'web'],
    ['type: web', 'type: ｗｅｂ', '7:5: clients[0].type', 'web'],
    ['_code', '-code', '9:18: clients[0].grantTypes[0]', 'authorization_code'],
    [
      'authorization_code',
      'device_code',
      '9:18: clients[0].grantTypes[0]',
      'urn:ietf:params:oauth:grant-type:device_code',
    ],
    ['[web-app]', '[webapp]', `16:19: ${POLICY}.clients[0]`, 'web-app'],
    ['[ada@example.com]', '[ada@exmple.com]', `19:21: ${RULE}.users[0]`, 'ada@example.com'],
    ['[photos:read]', '[photo:read]', `21:22: ${RULE}.scopes[0]`, 'photos:read'],
    ['Lifetime', 'Liftime', `22:13: ${RULE}.accessTokenLiftime`, 'accessTokenLifetime'],
  ])('%j written as %j', async (right, wrong, place, suggestion) => {
    const lines = (await mistakesIn(FILE.replace(right, wrong))).split('\n')
    const line = lines.find((text) => text.startsWith(`grantor.yaml:${place}: `))
    expect(line, lines.join('\n')).toContain(`Did you mean "${suggestion}"?`)
  })

  test('a key that is like none gets the list of keys', async () => {
    expect(await mistakesIn('sessions:\n  banana: 1h\n')).toBe(
      'grantor.yaml:2:3: sessions.banana: Unknown key. The keys here are [lifetime, idleTimeout].',
    )
  })

  test('a missing key is placed at the item that lacks it', async () => {
    expect(await mistakesIn(FILE.replace('    type: web\n', ''))).toBe(
      'grantor.yaml:6:5: clients[0].type: This key is missing.',
    )
  })

  test('a condition with no value is refused, not read as no condition', async () => {
    expect(await mistakesIn(FILE.replace('clients: [web-app]', 'clients:'))).toContain(
      `16:9: ${POLICY}.clients: This key has no value.`,
    )
  })

  test('a JSON file gets its lines too', async () => {
    const json = { clients: [{ id: 'app', type: 'servise' }] }
    expect(await mistakesIn(json, {}, 'grantor.json')).toMatch(
      /^grantor\.json:5:7: clients\[0\]\.type: .*Did you mean "service"\?$/,
    )
  })

  test('several mistakes are listed in the order of the file', async () => {
    const message = await mistakesIn('clients: 1\nusers: 2\norganization: 3\n')
    expect(message.match(/^\S+ \w+/gm)).toEqual([
      'grantor.yaml:1:1: clients',
      'grantor.yaml:2:1: users',
      'grantor.yaml:3:1: organization',
    ])
  })

  test('a flood of mistakes is cut short', async () => {
    const lines = (await mistakesIn({ users: Array(50).fill({}) })).split('\n')
    expect(lines.slice(20)).toEqual(['… and 30 more.'])
  })

  test('a key cannot put a line break or a terminal escape into the message', async () => {
    expect(await mistakesIn('"a\\n\\e[2J": 1')).toContain('a\\u000a\\u001b[2J: Unknown key.')
  })
})

test.each([
  ['a tab as indentation', 'users:\n\t- login: ada\n', /^grantor\.yaml:2:1: .*not tabs/],
  ['a repeated key', 'users: []\nusers: []\n', /^grantor\.yaml:2:1: .*users appears twice/],
  ['a second document', 'users: []\n---\nclients: []\n', /^grantor\.yaml:2:1: .*one document/],
  ['a key without its colon', 'users: []\nclients\nhooks: []\n', /^grantor\.yaml:2:1: .*colon/],
  ['a list as a key', '[a, b]: 1\n', /^grantor\.yaml:1:1: A key must be plain text/],
  ['a merge of plain text', 'sessions:\n  <<: text\n', /What follows << must be a mapping/],
  ['a comma that cuts a value', 'users: [{ login: a, profile: { job: A, B } }]', /needs quotes/],
  ['a pasted code fence', '```yaml\nusers: []\n```\n', /^grantor\.yaml:1:1: .*Remove the ```/],
  ['a // comment', '// Ours.\n{\n  "users": []\n}\n', /^grantor\.yaml:1:1: .*starts with #/],
  ['a no-break space', 'users:\n  - login:\u00a0a\n    password: b\n', /:2:10: .*no-break space/],
  ['a no-break space in a lone key', 'organization:\n  name:\u00a0A\n', /:2:8: .*no-break space/],
  ['an empty file', '# Nothing yet.\n', /^grantor\.yaml:1:1: The file is empty/],
  ['a list at the top', '- login: ada\n', /^grantor\.yaml:1:1: Must be a mapping/],
])('%s is refused', async (_name, text, message) => {
  expect(await mistakesIn(text)).toMatch(message)
})

test.each([
  'users:\n  - login: ada\n    password: "hunter2\n',
  'users:\n  - login: ada\n    password: *hunter2\n',
  'users:\n  - login: ada\n    password: !hunter2\n',
  'users:\n  - login: ada\n    password: |hunter2\n',
  'users:\n  - login: ada\n    password: @hunter2\n',
  'users:\n  - login: ada\n    password: "\\qhunter2"\n',
  'users:\n  - login: ada\n    password: hunter2: x\n',
  'users:\n  - login: ada\n    password: [hunter2]\n',
  'users:\n  - login: ada\n    password: ${hunter2\n',
  'users:\n  - login: ada\n    password hunter2\n',
  'users:\n  - login: ada\n    pasword: hunter2\n',
  'users:\n  - login: ada\n    totpSecret: hunter2\n',
  'users:\n  - login: ada\n    status: active\n      password:hunter2\n',
  'users: [{ login: ada, password:hunter2 }]',
  'users: [{ login: ada, password: a,hunter2 }]',
  'clients: [{ id: a, type: spa, secret: hunter2, redirectUris: [https://a.test] }]',
  'clients: [{ id: a, type: spa, redirectUris: ["https://me:hunter2@a.test"] }]',
  'hooks: [{ name: a, url: "https://me:hunter2@a.test", headers: { x: "hunter2\\n" } }]',
])('the message about %j holds no secret', async (text) => {
  const message = await mistakesIn(text)
  expect(message).toMatch(/^grantor\.yaml:\d+:\d+: /)
  expect(message).not.toContain('hunter2')
})

test('a group without members and a short secret are warnings, with their places', async () => {
  const text = FILE.replace('a-secret-that-is-long-enough', 'short').replace('[Admin]', '[Admins]')
  expect((await load(text)).warnings).toEqual([
    expect.stringMatching(/^grantor\.yaml:8:5: clients\[0\]\.secret: .*can be guessed/),
    expect.stringMatching(/^grantor\.yaml:20:22: .*No user is in "Admin"\. Did you mean "Admins"/),
  ])
})

test('whatever value stands at whatever key, the file is read or refused in our words', async () => {
  const pathsIn = (value, path = []) => {
    const children = typeof value === 'object' ? Object.keys(value) : []
    return children.flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])])
  }
  const sound = example()
  const anyPath = fc.constantFrom(...pathsIn(sound))
  const property = fc.asyncProperty(anyPath, fc.jsonValue({ maxDepth: 2 }), async (path, value) => {
    const config = structuredClone(sound)
    const parent = path.slice(0, -1).reduce((node, key) => node[key], config)
    parent[path.at(-1)] = value
    const error = await parseConfig(config, { name: 'file' }).then(
      () => undefined,
      (thrown) => thrown,
    )
    if (error === undefined) return
    expect(error).toBeInstanceOf(ConfigError)
    expect(error.message).not.toMatch(/Invalid (input|option|string)/)
  })
  await fc.assert(property, { seed: 1, numRuns: 200 })
})
