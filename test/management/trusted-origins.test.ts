import { expect, onTestFinished, test } from 'vitest'
import { trustedOriginConfig } from '../../src/provisioning/documents/trusted-origins.ts'
import { refusalOf, useManagedGrantor } from '../support/management.ts'
import { send } from '../support/user-agent.ts'

const FILED = { id: 'filed', origin: 'https://filed.test' }
const { grantor, api } = useManagedGrantor({ trustedOrigins: [FILED] })

const body = (name, changes = {}) => ({
  name,
  origin: `https://${name}.test`,
  scopes: [{ type: 'CORS' }],
  ...changes,
})
const make = (name, changes) => api.ok('POST', '/trustedOrigins', body(name, changes))

async function isTrusted(origin) {
  const { headers } = await send(`${grantor.url}/api/v1/sessions/me`, { headers: { origin } })
  return headers.get('access-control-allow-origin') === origin
}

async function applyFor(trustedOrigins) {
  onTestFinished(() => grantor.apply({ trustedOrigins: [FILED] }))
  await grantor.apply({ trustedOrigins })
}

test('an origin is trusted while it exists and is active, and keeps its id', async () => {
  const { id, origin, _links } = await make('life')
  const path = `/trustedOrigins/${id}`
  expect(id).toMatch(/^tos\w{17}$/)
  expect(await isTrusted(origin)).toBe(true)

  const off = await api.ok('POST', _links.deactivate.href)
  const renamed = await api.ok('PUT', path, body('renamed', { origin, status: 'ACTIVE' }))
  expect(renamed).toMatchObject({ id, name: 'renamed', status: 'INACTIVE', managedBy: 'api' })
  expect(await isTrusted(origin)).toBe(false)
  await api.ok('POST', off._links.activate.href)
  expect(await isTrusted(origin)).toBe(true)

  await api.ok('DELETE', path)
  expect(await isTrusted(origin)).toBe(false)
  expect(refusalOf(await api.get(path))).toMatch(/^404 E0000007/)
  const events = (await grantor.events()).filter(({ target }) => target[0]?.id === id)
  expect(events.map(({ eventType }) => eventType.split('.').at(-1)).join(' ')).toBe(
    'create deactivate update activate delete',
  )
})

test.each([
  [{ origin: 'https://FILED.test/' }, 'origin: An object with this field already exists'],
  [{ name: FILED.origin }, 'name: An object with this field already exists'],
  [{ origin: 'https://a.test/path' }, 'origin: Must be a scheme'],
  [{ scopes: [] }, 'scopes'],
  [{ scopes: [{ type: 'IFRAME_EMBED', allowedOktaApps: ['OKTA_ENDUSER'] }] }, 'never be framed'],
])('%j is refused', async (changes, problem) => {
  const answer = await api.post('/trustedOrigins', body('bad', changes))
  expect(refusalOf(answer)).toMatch(new RegExp(`^400 E0000001 .*${problem}`))
})

test('the list is narrowed by q and filter, and paged', async () => {
  await make('list-a', { scopes: [{ type: 'IFRAME_EMBED', allowedOktaApps: [] }] })
  await make('list-b', { status: 'INACTIVE' })
  const names = async (query) =>
    (await api.all(`/trustedOrigins?limit=1&${query}`)).map(({ name }) => name).sort()

  expect(await names('q=LIST')).toEqual(['list-a', 'list-b'])
  expect(await names('filter=status eq "INACTIVE"')).toEqual(['list-b'])
  expect(await names('filter=scopes.type eq "IFRAME_EMBED"')).toEqual(['list-a'])
  expect(refusalOf(await api.get('/trustedOrigins?filter=x eq 1'))).toMatch(/^400 E0000031/)
})

test.each([
  ['PUT', '', body('other')],
  ['POST', '/lifecycle/deactivate'],
  ['DELETE', ''],
])("%s %s is refused on the config file's origin", async (method, path, sent) => {
  const answer = await api.call(method, `/trustedOrigins/filed${path}`, sent)
  expect(refusalOf(answer)).toMatch(/^403 E0000006 The config file owns/)
})

test('a config file makes no twin, and takes an origin over by its id', async () => {
  const { id, name, origin } = await make('taken')

  for (const twin of [{ origin }, { name, origin: 'https://else.test' }]) {
    await expect(grantor.apply({ trustedOrigins: [twin] })).rejects.toThrow(`\`id: ${id}\``)
  }
  const stored = await grantor.server.services.trustedOrigins.find(id)
  await applyFor([{ ...trustedOriginConfig(stored), status: 'inactive' }])

  const shown = await api.ok('GET', `/trustedOrigins/${id}`)
  expect(shown).toMatchObject({ name, origin, managedBy: 'config', status: 'INACTIVE' })
  expect(await isTrusted(origin)).toBe(false)
})

test("a config file's own origins may swap their names, but not share an id", async () => {
  const pair = (first, second) => [
    { id: 'one', name: first, origin: 'https://one.test' },
    { id: 'two', name: second, origin: 'https://two.test' },
  ]
  await applyFor(pair('A', 'B'))
  await grantor.apply({ trustedOrigins: pair('B', 'A') })
  expect((await api.ok('GET', '/trustedOrigins/one')).name).toBe('B')

  const derived = { origin: 'https://derived.test' }
  await grantor.apply({ trustedOrigins: [derived] })
  const [{ id }] = await api.ok('GET', '/trustedOrigins?q=https://derived')
  const clash = grantor.apply({ trustedOrigins: [derived, { ...FILED, id }] })
  await expect(clash).rejects.toThrow('Its id is used twice')
})
