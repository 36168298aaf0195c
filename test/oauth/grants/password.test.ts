import { decodeJwt } from 'jose'
import * as oidc from 'openid-client'
import { expect, test } from 'vitest'
import { passwordGrant } from '../../support/authn.ts'
import { activity, outcome, quickExample } from '../../support/back-channel.ts'
import { dumpTables } from '../../support/dump.ts'
import { ADA, BEN, LEGACY, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'

const PUBLIC = { id: 'public', type: 'native', grantTypes: ['password'] }
const FOR_ADMINS = { ...PUBLIC, id: 'for-admins', assignments: { groups: ['Admin'] } }
const ASKING = {
  ...WEB_APP,
  id: 'asking',
  grantTypes: ['password', 'authorization_code'],
}
const SUSPENDED = { login: 'sue@example.com', password: 'sue-test-password-1', status: 'suspended' }

const config = (edit = (_config) => {}) =>
  quickExample((config) => {
    config.clients.push(PUBLIC, FOR_ADMINS, ASKING)
    config.users.push(SUSPENDED)
    edit(config)
  })
const grantor = useGrantor(config())
const WRONG = { ...ADA, password: 'not-her-password' }

test('openid-client gets tokens for a password, and refreshes them', async () => {
  const options = { execute: [oidc.allowInsecureRequests] }
  const issuer = new URL(grantor.at().issuer)
  const client = await oidc.discovery(issuer, LEGACY.id, LEGACY.secret, undefined, options)

  const tokens = await oidc.genericGrantRequest(client, 'password', {
    username: ADA.login,
    password: ADA.password,
    scope: 'openid offline_access',
  })

  const signIn = { amr: ['pwd'], auth_time: Math.floor(grantor.now() / 1000) }
  expect(tokens.claims()).toMatchObject(signIn)
  expect(decodeJwt(tokens.access_token)).toMatchObject({ sub: ADA.login, cid: LEGACY.id })
  expect((await oidc.refreshTokenGrant(client, tokens.refresh_token)).claims()).toMatchObject(
    signIn,
  )
})

test.each([
  ['default', '200'],
  ['org', '200'],
  ['modern', '400 unsupported_grant_type'],
])('a public client gets from %s a %s, as its metadata says', async (id, expected) => {
  const response = await passwordGrant(grantor.at(id), ADA, 'openid', PUBLIC)
  const metadata = await fetch(`${grantor.at(id).issuer}/.well-known/openid-configuration`)

  expect(outcome(response)).toBe(expected)
  expect(response.headers.getSetCookie()).toEqual([])
  const { grant_types_supported } = await metadata.json()
  expect(grant_types_supported.includes('password')).toBe(expected === '200')
})

test.each([
  [WRONG, 'The password of ada@example.com is wrong.'],
  [{ ...ADA, login: 'eve@example.com' }, 'No user has the login that was typed.'],
  [SUSPENDED, 'sue@example.com is suspended.'],
  [{ ...ADA, password: 'x'.repeat(1025) }, 'The password is too long to be one.'],
])('only the owner learns why credentials fail (%#)', async (user, cause) => {
  const response = await passwordGrant(grantor.at(), user)

  expect([response.status, response.body]).toEqual([
    400,
    { error: 'invalid_grant', error_description: 'The credentials provided were invalid.' },
  ])
  expect(await grantor.events({ requestId: response.requestId })).toMatchObject([
    { eventType: 'app.oauth2.as.token.grant', debugContext: { debugData: { cause } } },
  ])
})

test.each([
  ['no username', { ...ADA, login: '' }, LEGACY, '400 invalid_request'],
  ['no password', { ...ADA, password: undefined }, LEGACY, '400 invalid_request'],
  ['a client that does not list the grant', ADA, WEB_APP, '400 unauthorized_client'],
  ['a wrong client secret', ADA, { ...LEGACY, secret: 'wrong' }, '401 invalid_client'],
  ['a user who is not assigned', BEN, FOR_ADMINS, '400 access_denied'],
  ['a user who is assigned', ADA, FOR_ADMINS, '200'],
])('a request with %s is answered rightly', async (_, user, client, expected) => {
  expect(outcome(await passwordGrant(grantor.at(), user, 'openid', client))).toBe(expected)
})

test("the policy's rules decide, and set the lifetime", async () => {
  const ask = (user) => passwordGrant(grantor.at('payroll'), user, 'payroll:write')

  expect((await ask(ADA)).body.expires_in).toBe(600)
  expect(outcome(await ask(BEN))).toBe('401 access_denied')
})

test('an unknown scope costs the user no guess', async () => {
  for (let count = 0; count < 5; count++) {
    expect(outcome(await passwordGrant(grantor.at(), WRONG, 'unknown'))).toBe('400 invalid_scope')
  }

  expect(outcome(await passwordGrant(grantor.at(), ADA))).toBe('200')
})

test('a scope that needs consent is refused until the user has given it on a page', async () => {
  const ask = () => passwordGrant(grantor.at(), ADA, 'photos:read', ASKING)
  expect(outcome(await ask())).toBe('400 consent_required')

  await grantor.at().authorize({ client: ASKING, scope: 'photos:read' })

  expect((await ask()).body.scope).toBe('photos:read')
})

test('a new password ends the tokens of the old one', async () => {
  const { body } = await passwordGrant(grantor.at(), BEN, 'openid offline_access')
  const check = () => activity(grantor.at(), LEGACY, body.access_token, body.refresh_token)
  expect(await check()).toEqual([true, true])

  await grantor.apply(config(({ users }) => Object.assign(users[1], { password: 'a-new-one-1' })))

  expect(await check()).toEqual([false, false])
  expect(outcome(await passwordGrant(grantor.at(), BEN))).toBe('400 invalid_grant')
})

test('no password is logged or stored, not even one typed as the username', async () => {
  await passwordGrant(grantor.at(), { login: ADA.password, password: WRONG.password })
  const { requestId } = await passwordGrant(grantor.at(), ADA, 'weather:read')

  expect(await grantor.events({ requestId })).toMatchObject([
    { eventType: 'app.oauth2.as.token.grant.access_token' },
  ])
  const kept = JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
  expect(kept).not.toContain(ADA.password)
  expect(kept).not.toContain(WRONG.password)
})
