import { expect, test } from 'vitest'
import { load, mistakesIn } from '../../support/config-file.ts'

const GOOGLE = { type: 'google', name: 'Google', clientId: 'a', clientSecret: 'b', logins: ['*'] }
const TENANT = '9188040d-6c67-4c5b-b112-36a304b66dad'
const provider = (changes) => ({ identityProviders: [{ ...GOOGLE, ...changes }] })
const claim = { name: 'a', token: 'id', value: 'idpuser.email' }

test.each([
  ['type: Must', provider({ type: 'gogle' })],
  ['logins: This key is missing', provider({ logins: undefined })],
  ['issuer: This key is missing', provider({ type: 'okta' })],
  ['issuer: Must be an https URL', provider({ issuer: 'http://idp.test' })],
  ['issuer: Must have no query', provider({ issuer: 'https://idp.test?a' })],
  ['endpoints: This key is missing', provider({ type: 'oauth2', issuer: 'https://idp.test' })],
  ["tenant: Must be the tenant's id", provider({ type: 'microsoft', tenant: 'common' })],
  ['Must be a domain', provider({ linkByEmail: ['*'] })],
  ['Must be one scope', provider({ scopes: ['a b'] })],
  ['Did you mean "clientSecret"', provider({ clientSecrt: 'b' })],
  ['login: At character 1: Unknown name "user"', provider({ login: 'user.email' })],
  ['groups.Admin: At character', provider({ groups: { Admin: 'idpuser.' } })],
  ['Set the login by the key', provider({ profile: { login: 'idpuser.email' } })],
  ['Unknown name "idpuser"', { authorizationServers: [{ id: 'default', claims: [claim] }] }],
  ['This issuer is used twice', { identityProviders: [GOOGLE, { ...GOOGLE, name: 'Other' }] }],
])('%$: %s', async (message, file) => {
  expect(await mistakesIn(file)).toContain(message)
})

test.each([
  [{ type: 'google' }, { issuer: 'https://accounts.google.com' }],
  [
    { type: 'microsoft', tenant: TENANT },
    { issuer: `https://login.microsoftonline.com/${TENANT}/v2.0` },
  ],
  [{ type: 'github' }, { endpoints: { emails: 'https://api.github.com/user/emails' } }],
  [{ scopes: ['email'] }, { scopes: ['openid', 'email'] }],
])('%j has its defaults', async (given, filled) => {
  expect((await load(provider(given))).data.identityProviders[0]).toMatchObject(filled)
})
