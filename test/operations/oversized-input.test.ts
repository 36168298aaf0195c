import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { databaseFlags, launchServer, run, workingFolder } from '../support/command.ts'
import { SERVICE, WEB_APP } from '../support/example.ts'
import { useHookService } from '../support/hook-service.ts'
import { claimBody } from '../support/managed-servers.ts'
import { API_TOKEN, Api, refusalOf } from '../support/management.ts'
import { send } from '../support/user-agent.ts'

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=128' }
const TABLE = readFileSync(new URL('../../docs/limits.md', import.meta.url), 'utf8')
const UNITS = { KiB: 1024, MiB: 1024 ** 2 }

const service = await useHookService()

/** The first figure of a row of the manual's table, so that the table can't drift. */
function limitOf(what) {
  const rows = TABLE.split('\n').map((line) => line.split('|').map((cell) => cell.trim()))
  const [figure, unit] = rows.find((cells) => cells[2] === what)[3].split(/,? /)
  return Number(figure.replaceAll(',', '')) * (UNITS[unit] ?? 1)
}

const nested = (depth, inner = '', [open, close] = '[]') =>
  open.repeat(depth) + inner + close.repeat(depth)

test('a server with a small heap takes input at each limit, and refuses more', async () => {
  const cwd = workingFolder({ 'grantor.json': { clients: [SERVICE, WEB_APP] } })
  const env = { ...SMALL_HEAP, GRANTOR_API_TOKEN: API_TOKEN }
  const server = await launchServer(['serve', ...(await databaseFlags())], { cwd, env })
  const api = new Api(server)

  const filter = (text) => api.get(`/users?search=${encodeURIComponent(text)}`)
  const claim = (name, value) =>
    api.post('/authorizationServers/default/claims', claimBody({ name, value }))
  const authorize = (parameters) => send(server.at().authorizeUrl(WEB_APP, parameters))
  const calls = {
    Body: (size) => api.post('/groups', '{"profile":{"name":"Wide"}}'.padEnd(size)),
    'Nesting of a JSON body': (size) =>
      api.post('/groups', `{"profile":{"name":"Deep"},"a":${nested(size - 1)}}`),
    '`state`, `claims`, and `scope` in a refresh': (size) => authorize({ state: 's'.repeat(size) }),
    '`scope`, `nonce`, `login_hint`': (size) => authorize({ nonce: 'n'.repeat(size) }),
    'A name': (size) => api.post('/groups', { profile: { name: 'n'.repeat(size) } }),
    'A filter': (size) => filter('id pr'.padEnd(size)),
    'Nesting of a filter': (size) => filter(nested(size, 'id pr', '()')),
    'An expression': (size) => claim(`long${size}`, `"${'a'.repeat(size - 2)}"`),
    'Nesting of an expression': (size) => claim(`deep${size}`, nested(size, '1', '()')),
  }
  for (const [what, call] of Object.entries(calls)) {
    const [at, past] = [await call(limitOf(what)), await call(limitOf(what) + 1)]
    expect.soft(at.status, `${what}: ${refusalOf(at)}`).toBeLessThan(300)
    const refusal = past.headers.get('location') ?? String(past.status)
    expect.soft(refusal, what).toMatch(/^4\d\d$|error=invalid_request/)
  }

  // Together these would fill the heap several times over. The server may hang up before it has all.
  const flood = (options) =>
    send(`${server.at().base}/token`, { method: 'POST', duplex: 'half', ...options }).then(
      ({ status }) => status,
      () => 'cut off',
    )
  const body = new Blob([Buffer.alloc(32 * UNITS.MiB, '[')])
  const json = { 'content-type': 'application/json' }
  const headers = { cookie: 'c'.repeat(limitOf('Headers, with the URL')) }
  const outcomes = await Promise.all([
    ...Array.from({ length: 20 }, () => flood({ body: body.stream(), headers: json })),
    flood({ headers }),
  ])
  expect(outcomes.filter((outcome) => ![413, 431, 'cut off'].includes(outcome))).toEqual([])
  expect((await api.get('/groups')).status).toBe(200)
})

const VALUES = limitOf('Its keys and values')
const ROOM = limitOf('The config file') - 100
const copies = (count, name) => `[${Array(count).fill(`*${name}`).join(', ')}]`
const laughs = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} ${copies(9, `a${n}`)}`)
const merges = Array.from(
  { length: 30 },
  (_, n) => `a${n + 1}: &a${n + 1} { <<: ${copies(9, `a${n}`)} }`,
)
const listOf = (length, item) => Array.from({ length }, (_, n) => item(n))
const misspelt = JSON.stringify({
  users: listOf(10_000, (n) => ({ login: `user${n}@example.com` })),
  clients: [{ ...WEB_APP, assignments: { users: listOf(30_000, (n) => `usr${n}@example.com`) } }],
})

test('a config file of 300 servers and 10,000 clients is read with a heap of 256 MB', async () => {
  const server = (n) => `
  - id: api${n}
    audience: api://${n}
    scopes: [{ name: read }, { name: write }]
    policies:
      - name: Services
        rules: [{ name: Read, grantTypes: [client_credentials], scopes: [read] }]`
  const client = (n) => `
  - id: client-${n}
    name: Client ${n}
    type: web
    secret: \${SECRET_${n}}
    redirectUris: [https://app${n}.test/callback]
    grantTypes: [authorization_code, refresh_token]`
  const cwd = workingFolder({
    'grantor.yaml': `authorizationServers:${listOf(300, server).join('')}\nclients:${listOf(10_000, client).join('')}`,
    '.env': listOf(10_000, (n) => `SECRET_${n}=the-secret-of-client-${n}\n`).join(''),
  })
  const env = { NODE_OPTIONS: '--max-old-space-size=256' }
  const { stdout } = await run(['config', 'check'], { cwd, env })
  expect(stdout).toContain('10,000 clients, 301 authorization servers')
})

test('a config file of 20,000 users is read with a heap of 384 MB', async () => {
  const user = (n) => `
  - { login: user${n}@example.com, groups: [Staff], profile: { firstName: Ada, lastName: Smith } }`
  const cwd = workingFolder({ 'grantor.yaml': `users:${listOf(20_000, user).join('')}` })
  const env = { NODE_OPTIONS: '--max-old-space-size=384' }
  const { stdout } = await run(['config', 'check'], { cwd, env })
  expect(stdout).toContain('is valid: 20,000 users')
})

test('a .env of blank lines is read, and a larger one is refused', async () => {
  const check = (size) => {
    const files = {
      '.env': 'NAME=Acme\n#'.padEnd(size, '\n'),
      'grantor.yaml': 'organization:\n  name: ${NAME}',
    }
    return run(['config', 'check'], { cwd: workingFolder(files), env: SMALL_HEAP })
  }
  expect((await check(limitOf('`.env`'))).stdout).toContain('is valid')
  expect((await check(limitOf('`.env`') + 1)).stderr).toContain('is larger than')
})

test.each([
  ['too large', '#'.repeat(limitOf('The config file') + 1), 'is larger than'],
  ['all opening brackets', `a: ${'['.repeat(ROOM)}`, '100,000 opening brackets'],
  ['all dashes', '- '.repeat(ROOM / 2), '400,000 keys and values'],
  ['a million values', `a: [${'1,'.repeat(1e6)}]`, '400,000 keys and values'],
  ['a value too many', `[${'1,'.repeat(VALUES)}]`, '400,000 keys and values'],
  ['all line ends', '\n'.repeat(ROOM), '250,000 lines'],
  ['all commas', `a: [${','.repeat(ROOM)}]`, '500,000 marks of punctuation'],
  ['all faults', `a: [${','.repeat(250_000)}]`, 'Not valid YAML'],
  ['deep in brackets', `a: ${'['.repeat(50_000)}`, 'levels deep'],
  ['deep in dashes', '- '.repeat(50_000), 'levels deep'],
  ['copies of a long variable', `a: "${'${LONG}'.repeat(200_000)}"`, 'more than 16 MiB'],
  ['full of misspelt names', misspelt, '… and 29980 more'],
  ['a level too deep', `a: ${nested(limitOf('Nesting of the config file'))}`, 'levels deep'],
  ['aliases of aliases', ['a0: &a0 [ha]', ...laughs].join('\n'), 'expand too far'],
  ['merges of merges', ['a0: &a0 { b: 1 }', ...merges].join('\n'), 'expand too far'],
  ['copies of a long text', `a: &a ${'x'.repeat(ROOM / 2)}\nb: ${copies(900, 'a')}`, 'too far'],
  ['all aliases', `a: &a 1\nb: ${copies(Math.floor(ROOM / 5), 'a')}`, 'expand too far'],
])('a config file that is %s is refused with a small heap', async (_name, text, message) => {
  const cwd = workingFolder({ 'grantor.yaml': text, '.env': `LONG=${'x'.repeat(100_000)}` })
  const { code, stderr } = await run(['config', 'check'], { cwd, env: SMALL_HEAP })
  expect(stderr).toContain(message)
  expect(code).toBe(1)
})

async function importWithSmallHeap(content) {
  const cwd = workingFolder({ users: content })
  const flags = await databaseFlags()
  await (await launchServer(['serve', ...flags])).stop()
  const { code, stdout, stderr } = await run(['users', 'import', 'users', ...flags], {
    cwd,
    env: SMALL_HEAP,
  })
  expect(code).toBe(1)
  return stdout + stderr
}

test.each([
  ['a quote that never closes', 'login\n"', 'a'],
  ['a row of endless cells', 'login\n', ','],
  ['a row of endless cells and lines', 'login\n', `"\n"${','.repeat(10_000)}`],
  ['a row of stray quotes', 'login\n', 'a"'],
  ['endless nesting', '[{"a":', '['],
  ['an endless text', '[{"login":"', 'a'],
])('a file of users with %s is refused with a small heap', async (_name, start, filler) => {
  const content = Buffer.concat([Buffer.from(start), Buffer.alloc(48 * UNITS.MiB, filler)])
  expect(await importWithSmallHeap(content)).toContain('Reading stopped here.')
})

test('users of very many tiny values are refused with a small heap', async () => {
  const user = (n) => JSON.stringify({ login: `u${n}@example.com`, x: Array(60_000).fill({}) })
  expect(await importWithSmallHeap(listOf(40, user).join('\n'))).toContain('Found 40 bad rows')
})

test('a command stops reading an answer that is too large', async () => {
  const endless = Buffer.alloc(limitOf('Of a management API, to a command') + 1, ' ')
  service.answer = (response) => response.end(endless)
  const env = { ...SMALL_HEAP, GRANTOR_API_TOKEN: API_TOKEN }
  const { stderr } = await run(['users', 'list', '--url', service.url], { env })
  expect(stderr).toContain('its answer is larger than')
})
