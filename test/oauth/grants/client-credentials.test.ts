import { decodeJwt } from 'jose'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { byId, SERVICE, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { engine } from '../../support/storage.ts'

const LONGEST_SCOPE = 'weather:read'.padEnd(1024)

const grantor = useGrantor(
  quickExample(({ authorizationServers }) => {
    for (const id of ['default', 'modern']) {
      byId(authorizationServers, id).scopes.push(
        { name: 'mail:read', consent: 'required' },
        { name: 'mail:count', consent: 'flexible' },
      )
    }
  }),
)

const ask = (scope, id = 'default') => grantor.at(id).clientCredentials(SERVICE, scope)

test('a service gets an access token for itself', async () => {
  const { status, body } = await ask('weather:read')

  expect(status).toBe(200)
  expect(decodeJwt(body.access_token)).toMatchObject({ sub: SERVICE.id, scp: ['weather:read'] })
})

test('a client that has other grants too gets no refresh token and no ID token', async () => {
  const { body } = await grantor.at().clientCredentials(PORTAL, 'weather:read')

  expect(Object.keys(body)).toEqual(['token_type', 'expires_in', 'access_token', 'scope'])
})

test('repeated scopes and spare spaces are dropped, and a flexible scope is granted', async () => {
  const { body } = await ask(' weather:read  mail:count weather:read ')

  expect(body.scope).toBe('weather:read mail:count')
})

test.each([
  ['no scope, where the server has no default', undefined],
  ['an unknown scope beside a known one', 'weather:read weather:write'],
  ['a scope in other letter case', 'Weather:Read'],
  ["another server's scope", 'payroll:read'],
  ['scopes with a comma between them', 'weather:read,mail:count'],
  ['openid', 'openid weather:read'],
  ['profile', 'profile'],
  ['offline_access', 'weather:read offline_access'],
  ['a management scope', 'okta.users.read'],
])('%s is an invalid scope', async (_, scope) => {
  expect(outcome(await ask(scope))).toBe('400 invalid_scope')
})

test('the scope parameter may have 1024 characters and no more', async () => {
  expect(outcome(await ask(LONGEST_SCOPE))).toBe('200')
  expect(outcome(await ask(`${LONGEST_SCOPE} `))).toBe('400 invalid_scope')
})

test.each([
  ['default', '400 consent_required'],
  ['modern', '400 invalid_scope'],
])("%s answers a scope that needs a user's consent with %s", async (id, expected) => {
  expect(outcome(await ask('mail:read', id))).toBe(expected)
})

test.each([WEB_APP, SPA])('$id, which lacks the grant type, is refused', async (client) => {
  const response = await grantor.at().clientCredentials(client, 'weather:read')

  expect(outcome(response)).toBe('400 unauthorized_client')
})

test('the org server gives no token for a secret', async () => {
  expect(outcome(await ask('groups', 'org'))).toBe('401 invalid_client')
})

test('a known client gets tokens while no query can run', async () => {
  const { body } = await ask('weather:read')
  const tables = await grantor.queries.introspection.getTables()
  let introspection
  let wasIntrospected = false

  // On SQLite the transaction holds the only connection.
  await grantor.queries.transaction().execute(async (tx) => {
    const names = sql.join(tables.map((table) => sql.table(table.name)))
    if (engine() === 'postgres') await sql`lock table ${names}`.execute(tx)
    introspection = grantor.at().introspect(SERVICE, body.access_token)
    introspection.then(() => {
      wasIntrospected = true
    })

    for (let round = 0; round < 10; round++) expect(outcome(await ask('weather:read'))).toBe('200')
    expect(wasIntrospected).toBe(false)
  })

  expect(await introspection).toMatchObject({ active: true })
})
