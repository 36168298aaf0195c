import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { createApp } from '../../support/apps.ts'
import { assertionBy, clientKey } from '../../support/client-keys.ts'
import { serviceClient } from '../../support/exchange.ts'
import { refusalOf, useManagedGrantor } from '../../support/management.ts'
import {
  assertionXml,
  PARTNER_KEY,
  SAML_BEARER,
  signed,
  tradeSaml,
} from '../../support/saml-provider.ts'
import {
  APP,
  claimsAfter,
  leaveFor,
  signInWith,
  stranger,
  tokensAfter,
  useMockProviders,
} from '../../support/social-provider.ts'
import { isSignInPage, UserAgent } from '../../support/user-agent.ts'
import { oidcBody, samlBody, withChanges } from './bodies.ts'

const mock = await useMockProviders(() => grantor.now())
const key = clientKey('robot')
const SCOPES = ['okta.idps.manage', 'okta.users.manage', 'okta.roles.manage']
const ROBOT = { id: 'robot', type: 'service', jwks: { keys: [key.jwk] }, apiScopes: SCOPES }
const GATEWAY = serviceClient('gateway', [SAML_BEARER])
const KIM = { id: 'kim', login: 'kim@example.com', groups: ['Staff', "Kim's"] }
const LEE = { id: 'lee', login: 'lee@partner.test' }
const ROOT = { id: 'root', login: 'root@admins.test', admin: true }
const claims = [{ name: 'groups', token: 'id', groups: { matches: '.*' } }]
const { grantor, api } = useManagedGrantor({
  users: [KIM, LEE, ROOT],
  clients: [APP, GATEWAY, ROBOT],
  authorizationServers: [
    { id: 'default', signingAlgorithm: 'ES256', scopes: [{ name: 'weather:read' }], claims },
  ],
})

async function make(changes, body = oidcBody(mock.url, changes)) {
  const provider = await api.ok('POST', '/idps', body)
  return { ...provider, path: `/idps/${provider.id}` }
}
const claimsBy = async ({ id }) => claimsAfter(grantor, await signInWith(grantor, id))
const errorBy = async ({ id }) => (await signInWith(grantor, id)).params?.error

async function robot(...scopes) {
  const org = grantor.at('org')
  const credentials = await assertionBy(grantor, ROBOT, key, { aud: org.issuer })
  const fields = { grant_type: 'client_credentials', scope: scopes.join(' '), ...credentials }
  return api.as(`Bearer ${(await org.post('token', undefined, fields)).body.access_token}`)
}

describe('a provider that signs browsers in', () => {
  test('is called at the endpoints that it was given', async () => {
    const provider = await make()
    expect((await claimsBy(provider)).idp).toBe(provider.id)
    expect(mock.calls.sort()).toEqual(['authorize', 'keys', 'token', 'user'])
  })

  test('once inactive, has no button, signs nobody in, and what it began stays ended', async () => {
    const { id, name, path } = await make()
    const page = await signInWith(grantor, id)
    const { access_token: token } = await tokensAfter(grantor, page)
    const underWay = await leaveFor(grantor, id)
    const open = (browser, more) => browser.open(grantor.at().authorizeUrl(APP, more))
    const isLive = async () => (await grantor.at().post('introspect', APP, { token })).body.active
    expect([await isLive(), isSignInPage(await open(page.browser))]).toEqual([true, false])
    expect((await open(new UserAgent())).text).toContain(name)

    await api.ok('POST', `${path}/lifecycle/deactivate`)
    expect((await open(new UserAgent())).text).not.toContain(name)
    expect((await open(new UserAgent(), { idp: id })).params.error).toBe('invalid_request')
    expect((await underWay.browser.open(underWay.reply)).params?.code).toBeUndefined()
    expect(await isLive()).toBe(false)

    await api.ok('POST', `${path}/lifecycle/activate`)
    expect([await isLive(), isSignInPage(await open(page.browser))]).toEqual([false, true])
    expect((await claimsBy({ id })).idp).toBe(id)
  })

  test.each([
    [{ 'policy.subject.filter': '.+@social\\.test' }, undefined],
    [{ 'policy.subject.filter': 'social\\.test' }, 'access_denied'],
    [{ 'grantor.logins': ['*@other.test'] }, 'access_denied'],
    [{ 'policy.provisioning.action': 'DISABLED' }, 'access_denied'],
  ])('with %j, a newcomer gets the error %s', async (changes, error) => {
    expect(await errorBy(await make(changes))).toBe(error)
  })

  test.each([
    [0, 'access_denied'],
    [120_000, undefined],
  ])('a skew of %i decides on a token from a clock that is ahead', async (skew, error) => {
    const provider = await make({ 'policy.maxClockSkew': skew })
    mock.claims = { nbf: Math.floor(grantor.now() / 1000) + 20 }
    expect(await errorBy(provider)).toBe(error)
  })

  test('an account that exists is linked only as the policy says', async () => {
    const linking = (linkByEmail) => ({
      'policy.accountLink.action': 'AUTO',
      grantor: { linkByEmail },
    })
    mock.user = stranger({ email: KIM.login })

    expect(await errorBy(await make())).toBe('access_denied')
    expect((await signInWith(grantor, (await make(linking([]))).id)).text).toContain(
      'not linked yet',
    )
    expect((await claimsBy(await make(linking(['example.com'])))).sub).toBe(KIM.id)
  })

  test.each([
    [true, 'Second'],
    [false, 'First'],
  ])('with profileMaster %s, the name ends as %s', async (isMaster, name) => {
    const provider = await make({
      'policy.provisioning.profileMaster': isMaster,
      'policy.subject.userNameTemplate.template': "idpuser.sub + '@made.test'",
    })
    mock.user.given_name = 'First'
    await claimsBy(provider)
    mock.user.given_name = 'Second'
    const { profile } = await api.ok('GET', `/users/${(await claimsBy(provider)).sub}`)
    expect(profile).toMatchObject({ firstName: name, login: `${mock.user.sub}@made.test` })
  })

  test('groups are assigned, or follow a claim', async () => {
    const rows = await grantor.queries.selectFrom('groups').select('id').orderBy('name').execute()
    const ids = rows.map(({ id }) => id)
    const assign = { action: 'ASSIGN', assignments: ids }
    const sync = { action: 'SYNC', filter: ids, sourceAttributeName: 'teams' }
    const provider = await make({ 'policy.provisioning.groups': assign })
    expect(provider.policy.provisioning.groups).toEqual(assign)
    expect((await claimsBy(provider)).groups).toEqual(['Everyone', "Kim's", 'Staff'])

    const changed = withChanges(provider, { 'policy.provisioning.groups': sync })
    expect((await api.ok('PUT', provider.path, changed)).policy.provisioning.groups).toEqual(sync)
    mock.user.teams = ["Kim's", 'Other']
    expect((await claimsBy(provider)).groups).toEqual(['Everyone', "Kim's"])
  })

  test('tokens end for good when it takes their user out of the assigned group', async () => {
    const { id: groupId } = await api.ok('POST', '/groups', { profile: { name: 'Buyers' } })
    const client = await createApp(api)
    await api.ok('PUT', `${client.path}/groups/${groupId}`, {})
    const sync = { action: 'SYNC', filter: [groupId], sourceAttributeName: 'teams' }
    const { id } = await make({ 'policy.provisioning.groups': sync })
    const signInAmong = (teams) => {
      mock.user.teams = teams
      return signInWith(grantor, id)
    }
    const { browser } = await signInAmong(['Buyers'])
    const { access_token: token } = await grantor.at().tokens({ client, browser, scope: 'openid' })
    expect((await grantor.at().introspect(client, token)).active).toBe(true)

    await signInAmong([])
    const { revoked } = (await grantor.at().post('revocations', GATEWAY, {})).body
    await signInAmong(['Buyers'])

    expect(revoked.some((entry) => decodeJwt(token).jti.startsWith(entry.jti_prefix))).toBe(true)
    expect((await grantor.at().introspect(client, token)).active).toBe(false)
  })
})

describe('a link', () => {
  test('lets a subject in as a user, until it or its provider is removed', async () => {
    const provider = await make({ 'policy.provisioning.action': 'DISABLED' })
    const path = `${provider.path}/users/${KIM.id}`
    const link = () => api.ok('POST', path, { externalId: mock.user.sub })

    expect(await link()).toMatchObject({ id: KIM.id, externalId: mock.user.sub })
    expect(await link()).toEqual(await api.ok('GET', path))
    const { access_token: token } = await tokensAfter(
      grantor,
      await signInWith(grantor, provider.id),
    )
    expect(await api.ok('GET', `/users/${KIM.id}/idps`)).toContainEqual(
      expect.objectContaining({ id: provider.id }),
    )

    await api.ok('DELETE', path)
    expect((await grantor.at().post('introspect', APP, { token })).body.active).toBe(false)
    expect(await errorBy(provider)).toBe('access_denied')
    expect((await api.delete(path)).status).toBe(404)

    await link()
    expect((await claimsBy(provider)).sub).toBe(KIM.id)
    await api.ok('DELETE', provider.path)
    expect(await errorBy(await make({}, provider))).toBe('access_denied')
  })

  test('is listed, never moves, and keeps to whom the provider may vouch for', async () => {
    const provider = await make({ 'policy.subject.filter': '.*@(example.com|social.test)' })
    const link = (id, externalId) => api.post(`${provider.path}/users/${id}`, { externalId })
    const { sub } = await claimsBy(provider)

    expect(refusalOf(await link(KIM.id, mock.user.sub))).toMatch(/^400 .*another user/)
    expect(refusalOf(await link(sub, 'second'))).toMatch(/^400 .*another link/)
    expect(refusalOf(await link(ROOT.id, 'x'))).toMatch(/^400 .*may not vouch/)
    expect((await link('nobody', 'x')).status).toBe(404)
    await link(KIM.id, 'x')
    expect(await api.all(`${provider.path}/users?limit=1`)).toMatchObject([
      { id: sub },
      { id: KIM.id },
    ])
    expect(await api.all(`${provider.path}/users?q=KIM@`)).toMatchObject([{ id: KIM.id }])
    expect(await api.all(`${provider.path}/users?q=_im`)).toEqual([])
  })
})

describe('SAML', () => {
  const KEYS = '/idps/credentials/keys'
  const x5c = [PARTNER_KEY.pem.replaceAll(/-----.*?-----|\s/g, '')]
  const kid = async () =>
    ((await api.ok('GET', KEYS))[0] ?? (await api.ok('POST', KEYS, { x5c }))).kid

  test('a provider vouches by its key while it is active, and holds on to that key', async () => {
    const sent = samlBody(await kid(), { 'policy.subject.filter': '[a-z]+@example\\.com' })
    const provider = await make({}, sent)
    const keyPath = `${KEYS}/${await kid()}`
    const trade = async (login = KIM.login) => {
      const { issuer } = sent.protocol.credentials.trust
      const xml = await signed(assertionXml(grantor, { login, issuer }))
      return (await tradeSaml(grantor.at(), GATEWAY, xml)).status
    }
    expect(provider).toMatchObject(sent)
    expect(await api.ok('GET', keyPath)).toMatchObject({ x5c, kty: 'RSA' })
    expect([await trade(), await trade(LEE.login)]).toEqual([200, 400])

    await api.ok('PUT', provider.path, withChanges(sent, { 'policy.subject.filter': '[^k].*' }))
    expect([await trade('Kim@example.com'), await trade(LEE.login)]).toEqual([400, 200])
    await api.ok('POST', `${provider.path}/lifecycle/deactivate`)
    expect(await trade(LEE.login)).toBe(400)

    expect(refusalOf(await api.post(`${provider.path}/users/kim`, { externalId: 'x' }))).toMatch(
      /no links/,
    )
    expect(refusalOf(await api.post(KEYS, { x5c }))).toMatch(/^400 .*already exists/)
    expect(refusalOf(await api.post(KEYS, { x5c: ['AAAA'] }))).toMatch(/^400 .*X.509/)
    expect(refusalOf(await api.delete(keyPath))).toMatch(/^400 .*uses this certificate/)
    await api.ok('DELETE', provider.path)
    await api.ok('DELETE', keyPath)
    expect((await api.get(keyPath)).status).toBe(404)
  })

  test.each([
    ['policy.provisioning.action', 'AUTO'],
    ['policy.provisioning.profileMaster', true],
    ['policy.provisioning.groups.action', 'ASSIGN'],
    ['policy.accountLink.action', 'DISABLED'],
    ['policy.subject.userNameTemplate', { template: 'idpuser.email' }],
    ['protocol.algorithms.response.signature.scope', 'RESPONSE'],
    ['protocol.algorithms.response.signature.algorithm', 'SHA-1'],
    ['protocol.credentials.trust.kid', 'unknown'],
    ['grantor.clients', ['unknown']],
  ])('%s as %j is refused', async (path, value) => {
    const answer = await api.post('/idps', samlBody(await kid(), { [path]: value }))
    expect(refusalOf(answer)).toMatch(new RegExp(`^400 E0000001 .*${path.split('.').at(-1)}:`))
  })

  test('a provider that could sign an administrator in needs okta.roles.manage', async () => {
    const [lesser, greater] = [await robot(...SCOPES.slice(0, 2)), await robot(...SCOPES)]
    const social = await lesser.ok('POST', '/idps', oidcBody(mock.url))
    const dormant = await lesser.ok('POST', '/idps', samlBody(await kid(), { status: 'INACTIVE' }))
    const byEmail = { 'policy.accountLink.action': 'AUTO', 'grantor.linkByEmail': ['admins.test'] }

    for (const call of [
      ['POST', '/idps', samlBody(await kid())],
      ['POST', `/idps/${dormant.id}/lifecycle/activate`],
      ['POST', '/idps', oidcBody(mock.url, byEmail)],
      ['POST', `/idps/${social.id}/users/${ROOT.id}`, { externalId: 'root' }],
      ['PUT', `/idps/${social.id}`, social],
    ]) {
      expect(refusalOf(await lesser.call(...call))).toMatch(/^403 .*okta.roles.manage/)
      await greater.ok(...call)
    }
    await lesser.ok('POST', '/idps', samlBody(await kid(), { 'grantor.logins': ['*@example.com'] }))
    const linking = (await robot(SCOPES[0])).post(`/idps/${social.id}/users/kim`, {
      externalId: 'k',
    })
    expect(refusalOf(await linking)).toMatch(/^403 .*okta.users.manage/)
  })
})
