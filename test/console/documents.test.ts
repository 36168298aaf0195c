import { describe, expect, test } from 'vitest'
import { createApp } from '../support/apps.ts'
import { useConsole } from '../support/console.ts'
import { useHookService } from '../support/hook-service.ts'
import { PARTNER_KEY } from '../support/saml-provider.ts'

const { url } = await useHookService()
const SECRET = 'secret-marker-0123456789'
const CLIENT = { clientId: 'grantor', clientSecret: SECRET, logins: '*@partner.test' }

const { grantor, api, admin } = useConsole({
  trustedOrigins: [{ id: 'filed', origin: 'https://filed.test' }],
  hooks: [{ id: 'filed', name: 'Filed', url, headers: { 'X-Key': SECRET } }],
  identityProviders: [
    { ...CLIENT, id: 'filed', type: 'oidc', name: 'Filed', issuer: url, logins: ['*'] },
  ],
})

const pathOf = (page) => new URL(page.url).pathname
const markedOn = ({ text }) => [
  ...new Set(
    [...text.matchAll(/ name="([^"]*)"[^>]* aria-invalid="true"/g)].map(([, name]) => name),
  ),
]
const storedAt = (store, page) =>
  grantor.server.services[store].find(pathOf(page).split('/').at(-1))
const headerRow = (key, value, index = 0) => ({
  [`headers.${index}.key`]: key,
  [`headers.${index}.value`]: value,
})

const addOrigin = (fields) =>
  admin.submit('/admin/origins/~new', 'create', { allow: 'cors', ...fields })
const addHook = (fields) =>
  admin.submit('/admin/hooks/~new', 'create', { name: 'Hook', url, ...fields })
const addProvider = (type, fields) =>
  admin.submit(`/admin/providers/~new/${type}`, 'create', {
    ...CLIENT,
    name: 'Provider',
    ...fields,
  })
const addOidc = (fields) => addProvider('oidc', { issuer: `${url}/refused`, ...fields })
const addSaml = (fields) =>
  addProvider('saml', { issuer: 'refused', certificates: PARTNER_KEY.pem, ...fields })

test.each(['origins', 'hooks', 'providers'])(
  "the config file's %s are read-only",
  async (section) => {
    const path = `/admin/${section}/filed`
    const { text } = await admin.open(path)
    const fields = { ...CLIENT, origin: 'https://other.test', allow: 'cors' }

    expect(text).toContain('The config file owns this')
    expect(text).not.toMatch(new RegExp(`${SECRET}|${path}/(deactivate|delete)`))
    expect((await admin.submit(path, 'save', fields)).status).toBe(403)
    expect((await admin.submit(`${path}/deactivate`, 'confirm')).status).toBe(403)
    expect((await admin.submit(`${path}/delete`, 'confirm')).status).toBe(403)
  },
)

test.each([
  ['origin', 'Must be a scheme', () => addOrigin({ origin: 'https://shop.test/path' })],
  ['origin', 'Another origin has this', () => addOrigin({ origin: 'HTTPS://Filed.test/' })],
  ['allow', 'Must not be empty.', () => addOrigin({ origin: 'https://a.test', allow: undefined })],
  ['name', 'Another hook has this name.', () => addHook({ name: 'Filed' })],
  ['url', 'Must be an https URL', () => addHook({ url: 'hook', ...headerRow('X-Key', SECRET) })],
  ['headers.0.key', 'Must not be empty.', () => addHook(headerRow('X-Key', ''))],
  ['headers.0.key', 'has a value but no name', () => addHook(headerRow('', SECRET))],
  ['headers.0.key', 'Grantor sets this header', () => addHook(headerRow('Host', SECRET))],
  [
    'headers.0.key',
    'is there twice',
    () => addHook({ ...headerRow('A', SECRET), ...headerRow('A', 'b', 1) }),
  ],
  ['onFailure', 'is not valid here', () => addHook({ onFailure: 'shrug' })],
  ['oauth.tokenUrl', 'Must be an https URL', () => addHook({ 'oauth.clientSecret': SECRET })],
  ['issuer', 'Another provider has this issuer.', () => addOidc({ issuer: url })],
  ['clientSecret', 'Must not be empty.', () => addOidc({ clientSecret: '' })],
  ['logins', 'Must not be empty.', () => addOidc({ logins: ' ' })],
  ['endpoints.authorization', 'Must be an https URL', () => addOidc({ 'endpoints.token': url })],
  [
    'groups.0.key',
    'There is no group',
    () => addOidc({ 'groups.0.key': 'None', 'groups.0.value': 'true' }),
  ],
  ['tenant', 'which is a GUID', () => addProvider('microsoft', { tenant: 'common', url })],
  ['certificates', 'Must be one X.509 certificate', () => addSaml({ certificates: 'junk' })],
  ['clients', 'There is no client', () => addSaml({ clients: 'nobody' })],
])('a refused form marks %s with "%s", and holds no secret', async (field, message, send) => {
  const page = await send()

  expect([page.status, markedOn(page)[0]]).toEqual([400, field])
  expect(page.text).toContain(message)
  expect(page.text.match(/<details class="folded">.*?<\/details>/gs)?.join() ?? '').not.toContain(
    'aria-invalid',
  )
  expect(page.text).not.toContain(SECRET)
})

describe('a stored secret', () => {
  test('of a hook is kept by a blank, replaced, removed, and not sent to a new URL', async () => {
    const oauth = {
      'oauth.tokenUrl': url,
      'oauth.clientId': 'caller',
      'oauth.clientSecret': SECRET,
    }
    const page = await addHook({ name: 'Keeper', ...headerRow('X-Key', SECRET), ...oauth })
    const save = (fields) => admin.submit(pathOf(page), 'save', fields)
    expect(page.text).not.toContain(SECRET)

    await save(headerRow('X-Other', 'second', 1))
    expect(await storedAt('hooks', page)).toMatchObject({
      headers: { 'X-Key': SECRET, 'X-Other': 'second' },
      oauth: { clientSecret: SECRET },
    })
    expect(markedOn(await save({ url: `${url}/moved` }))).toContain('headers.0.value')

    await save({
      ...headerRow('X-Key', 'new'),
      ...headerRow('', '', 1),
      'oauth.tokenUrl': '',
      'oauth.clientId': '',
    })
    const { headers, oauth: client } = await storedAt('hooks', page)
    expect([headers, client]).toEqual([{ 'X-Key': 'new' }, undefined])
  })

  test('of a provider is kept by a blank, and not sent to a new issuer', async () => {
    const page = await addOidc({ name: 'Keeper', issuer: `${url}/keeper` })
    const save = (fields) => admin.submit(pathOf(page), 'save', { logins: '*', ...fields })
    expect(page.text).not.toContain(SECRET)

    await save({ name: 'Renamed' })
    expect(markedOn(await save({ issuer: `${url}/moved` }))).toEqual(['clientSecret'])
    expect(await storedAt('identityProviders', page)).toMatchObject({
      name: 'Renamed',
      issuer: `${url}/keeper`,
      clientSecret: SECRET,
    })
  })
})

test('an active hook is not deleted', async () => {
  const page = await addHook({ name: 'Active' })
  const refused = await admin.submit(`${pathOf(page)}/delete`, 'confirm')

  expect(page.text).not.toContain('/delete"')
  expect([refused.status, (await storedAt('hooks', page)).name]).toEqual([400, 'Active'])
})

test('a SAML provider takes two certificates, and warns when it reaches an administrator', async () => {
  const certificates = `${PARTNER_KEY.pem}\r\n\r\n${PARTNER_KEY.base64}`
  const narrow = await addSaml({ name: 'Narrow', issuer: 'narrow', certificates })
  const wide = await addSaml({ name: 'Wide', issuer: 'wide', logins: '*' })

  expect((await storedAt('identityProviders', narrow)).certificates).toHaveLength(2)
  expect([narrow, wide].map(({ text }) => text.includes('vouch for an administrator'))).toEqual([
    false,
    true,
  ])
})

test('a list is paged in the order of names', async () => {
  const names = Array.from({ length: 52 }, (_, index) => `Site ${index + 10}`)
  for (const [index, name] of names.entries()) {
    const origin = `https://site${index}.test`
    await api.ok('POST', '/trustedOrigins', { name, origin, scopes: [{ type: 'CORS' }] })
  }
  const first = await admin.open('/admin/origins')
  const second = await admin.open(/href="([^"]*)">Next page/.exec(first.text)[1])

  expect((first.text + second.text).match(/(?<=<bdi>)Site \d+/g)).toEqual(names)
})

test('a SAML provider whose only app was deleted does not open to all apps by a save', async () => {
  const { id } = await createApp(api)
  const fields = { name: 'Lonely', issuer: 'lonely', certificates: PARTNER_KEY.pem, logins: '*' }
  const page = await addSaml({ ...fields, clients: id })
  const path = `/idps/${pathOf(page).split('/').at(-1)}`
  await api.ok('DELETE', `/oauth2/v1/clients/${id}`)

  expect((await admin.submit(pathOf(page), 'save', { ...fields, clients: '' })).status).toBe(200)
  const replaced = await api.ok('PUT', path, await api.ok('GET', path))

  expect(replaced.grantor.clients).toBe('none')
  expect((await storedAt('identityProviders', page)).clients).toEqual([])
})
