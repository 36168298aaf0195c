import okta from '@okta/okta-sdk-nodejs'
import { expect, onTestFinished, test } from 'vitest'
import { providerConfig } from '../../../src/provisioning/documents/identity-providers.ts'
import { API_TOKEN, refusalOf, useManagedGrantor } from '../../support/management.ts'
import { CREDENTIALS } from '../../support/social-provider.ts'
import { oidcBody, withChanges } from './bodies.ts'

const HOST = 'https://provider.test'
const TENANT = '11111111-2222-3333-4444-555555555555'
const FILED = {
  type: 'oidc',
  id: 'filed',
  name: 'Filed',
  issuer: HOST,
  logins: ['*'],
  ...CREDENTIALS,
}
const config = (more = []) => ({ identityProviders: [FILED, ...more] })
const { grantor, api } = useManagedGrantor(config())

const make = (changes) => api.ok('POST', '/idps', oidcBody(HOST, changes))
const PRESET = { 'protocol.issuer': null, 'protocol.endpoints': null }
const OAUTH2 = { 'protocol.type': 'OAUTH2' }

test.each([
  ['oidc', {}],
  ['oauth2', { ...OAUTH2, 'protocol.endpoints.jwks': undefined, grantor: { subject: 'uid' } }],
  ['google', { ...PRESET, type: 'GOOGLE' }],
  ['github', { ...PRESET, ...OAUTH2, type: 'GITHUB', grantor: { url: 'https://git.test' } }],
  ['microsoft', { ...PRESET, type: 'MICROSOFT', grantor: { tenant: TENANT } }],
])('%s is echoed, and the same after a PUT or through a config file', async (type, changes) => {
  const sent = oidcBody(HOST, { ...changes, 'policy.subject.filter': '.+@a\\.test' })
  const made = await api.ok('POST', '/idps', sent)
  const stored = () => grantor.server.services.identityProviders.find(made.id)
  const before = await stored()
  const { issuer, endpoints, ...protocol } = JSON.parse(JSON.stringify(sent.protocol))

  expect(before.type).toBe(type)
  expect(made).toMatchObject({ ...sent, protocol, status: 'ACTIVE' })
  expect(made.protocol).toMatchObject({ endpoints: endpoints ?? {}, issuer: issuer ?? {} })
  expect(await api.ok('PUT', `/idps/${made.id}`, made)).toEqual(made)
  expect(await api.ok('PUT', `/idps/${made.id}`, { ...sent, grantor: undefined })).toEqual(made)

  onTestFinished(() => grantor.apply(config()))
  await grantor.apply(config([providerConfig(before)]))
  expect(await stored()).toEqual(before)
  expect((await api.ok('GET', `/idps/${made.id}`)).managedBy).toBe('config')
})

test.each([
  ['type', 'FACEBOOK', 'implements only OIDC'],
  ['name', 'Filed', 'already exists'],
  ['protocol.issuer.url', HOST, 'issuer: An object with this field already exists'],
  ['protocol.type', 'SAML2', 'does not speak'],
  ['protocol.endpoints.jwks', null, 'endpoints.jwks'],
  ['protocol.endpoints.token.url', 'http://provider.test/token', 'https URL'],
  ['protocol.endpoints.slo', { url: HOST }, 'does not implement'],
  ['protocol.settings.participateSlo', true, 'does not implement'],
  ['protocol.algorithms.request.signature.scope', 'REQUEST', 'signs no request'],
  [
    'protocol.credentials.client.token_endpoint_auth_method',
    'private_key_jwt',
    'does not implement',
  ],
  ['protocol.credentials.client.client_secret', '', 'clientSecret'],
  ['policy.accountLink.action', 'AUTO', 'by login alone'],
  ['policy.accountLink.filter', { groups: { include: ['00g1'] } }, 'does not implement'],
  ['policy.provisioning.conditions.suspended.action', 'UNSUSPEND', 'only NONE'],
  ['policy.provisioning.conditions.deprovisioned.action', 'REACTIVATE', 'only NONE'],
  ['policy.provisioning.groups.action', 'APPEND', 'implements only'],
  ['policy.provisioning.groups', { action: 'ASSIGN' }, 'at least one group'],
  ['policy.provisioning.groups', { action: 'ASSIGN', assignments: ['x'] }, 'no group'],
  ['policy.provisioning.groups', { action: 'SYNC', filter: ['x'] }, 'name a claim'],
  ['policy.subject.matchType', 'EMAIL', 'only USERNAME'],
  ['policy.subject.matchAttribute', 'badge', 'does not implement'],
  ['policy.subject.filter', '(?=a)', 'not valid RE2'],
  ['policy.subject.userNameTemplate.template', 'idpuser.firstName', 'own claims'],
  ['policy.subject.userNameTemplate.template', 'idpuser.sub +', 'At character'],
  ['policy.mapAMRClaims', true, 'does not implement'],
  ['policy.trustClaims', true, 'does not implement'],
  ['policy.maxClockSkew', 1500, 'whole seconds'],
  ['policy.maxClockSkew', 3_600_000, 'from 0s to 10m'],
  ['properties', { additionalAmr: ['sc'] }, 'does not implement'],
  ['grantor.issuer', HOST, 'grantor'],
  ['grantor.groups', { Nobody: true }, 'no group'],
  ['grantor.linkByEmail', ['a.test'], 'linkByEmail'],
])('%s as %j is refused', async (path, value, problem) => {
  const answer = await api.post('/idps', oidcBody(HOST, { [path]: value }))
  expect(refusalOf(answer)).toMatch(new RegExp(`^400 E0000001 .*${problem}`))
})

test('what is switched off may be sent', async () => {
  const off = { 'policy.trustClaims': false, 'protocol.settings.participateSlo': false }
  expect((await make({ ...off, 'policy.accountLink.filter': {}, properties: null })).id).toMatch(
    /^0oa/,
  )
})

test('the secret is for managers, and stays only while its URLs do', async () => {
  const { id } = await make()
  const { token } = await api.ok('POST', '/api-tokens', { name: 'Reader' })
  const read = await api.as(`SSWS ${token}`).get(`/idps/${id}`)
  expect(read.text).not.toContain(CREDENTIALS.clientSecret)
  const put = (changes) => api.put(`/idps/${id}`, withChanges(read.body, changes))

  const { body } = await put({ name: 'Renamed' })
  expect(body.protocol.credentials.client.client_secret).toBe(CREDENTIALS.clientSecret)
  for (const path of ['protocol.issuer.url', 'protocol.endpoints.token.url']) {
    expect(refusalOf(await put({ [path]: `${HOST}/new` }))).toMatch(/Give the secret again/)
  }
  expect(refusalOf(await put(OAUTH2))).toMatch(/^400 .*type: It cannot change/)
})

test("the config file's provider is shown, refuses edits, and gets no twin", async () => {
  const shown = await api.ok('GET', '/idps/filed')
  expect(shown).toMatchObject({ managedBy: 'config', policy: { accountLink: { action: 'AUTO' } } })
  for (const answer of [
    await api.put('/idps/filed', shown),
    await api.post('/idps/filed/lifecycle/deactivate'),
    await api.delete('/idps/filed'),
  ]) {
    expect(refusalOf(answer)).toMatch(/^403 E0000006 The config file owns/)
  }
  const { id, protocol } = await make()
  const twin = { ...FILED, id: undefined, name: 'Twin', issuer: protocol.issuer.url }
  await expect(grantor.apply(config([twin]))).rejects.toThrow(`\`id: ${id}\``)
})

test('providers are found by name and type, and each has a mapping', async () => {
  const { id } = await make({ name: 'Shop', 'grantor.profile': { title: 'idpuser.job' } })
  for (const name of ['Shop 2', 'Shop 3']) await make({ name })
  const names = async (query) => (await api.ok('GET', `/idps?${query}`)).map(({ name }) => name)

  expect((await names('q=shop&type=OIDC')).sort()).toEqual(['Shop', 'Shop 2', 'Shop 3'])
  expect(await names('q=Shop&limit=1')).toEqual(['Shop'])
  expect(await names('q=Shop&type=SAML2')).toEqual([])

  const [listed, ...others] = await api.ok('GET', `/mappings?sourceId=${id}`)
  expect(others).toEqual([])
  expect(await api.ok('GET', `/mappings/${listed.id}`)).toMatchObject({
    target: { id: expect.stringMatching(/^oty/) },
    properties: { title: { expression: 'idpuser.job' } },
  })
  expect(await api.ok('GET', `/mappings?targetId=${id}`)).toEqual([])
})

test("Okta's SDK makes, replaces and deletes a provider", async () => {
  const sdk = new okta.Client({ orgUrl: grantor.url, token: API_TOKEN }).identityProviderApi
  const made = await sdk.createIdentityProvider({ identityProvider: oidcBody(HOST) })
  const idpId = made.id

  made.name = 'By SDK'
  const replaced = await sdk.replaceIdentityProvider({ idpId, identityProvider: made })
  expect(replaced).toMatchObject({ name: 'By SDK', protocol: made.protocol, policy: made.policy })
  expect((await sdk.deactivateIdentityProvider({ idpId })).status).toBe('INACTIVE')
  await sdk.deleteIdentityProvider({ idpId })
  expect((await api.get(`/idps/${idpId}`)).status).toBe(404)
})
