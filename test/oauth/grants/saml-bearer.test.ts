import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { activity, outcome, quickExample } from '../../support/back-channel.ts'
import { ADA, BEN, SERVICE } from '../../support/example.ts'
import {
  eventsOf,
  everythingKept,
  expectRefusal,
  grantByOpenidClient,
  race,
  serviceClient,
} from '../../support/exchange.ts'
import { useGrantor } from '../../support/grantor.ts'
import {
  assertionXml,
  PARTNER,
  SAML_BEARER,
  signed,
  tradeSaml,
} from '../../support/saml-provider.ts'

const GATEWAY = serviceClient('gateway', [SAML_BEARER, 'refresh_token'], {
  consent: 'required',
  assignments: { users: [ADA.login, 'sam@example.com'] },
})
const OUTSIDER = serviceClient('outsider', [SAML_BEARER])
const OFFLINE = { scope: 'openid offline_access' }

const config = (providers = [{ ...PARTNER, clients: [GATEWAY.id] }]) =>
  quickExample((config) => {
    config.users = [ADA, BEN, { login: 'root@corp.test' }].map(({ login }) => ({ login }))
    config.users.push({ login: 'sam@example.com', status: 'suspended' })
    config.clients.push(GATEWAY, OUTSIDER)
    config.identityProviders = providers
  })
const grantor = useGrantor(config())

const assertion = (options) => signed(assertionXml(grantor, options))
const trade = (xml, fields) => tradeSaml(grantor.at(), GATEWAY, xml, fields)

test.each(['default', 'modern'])("openid-client gets a user's tokens at %s", async (server) => {
  const tokens = await grantByOpenidClient(grantor, server, GATEWAY, SAML_BEARER, {
    assertion: Buffer.from(await assertion({ server })).toString('base64url'),
    scope: 'openid offline_access weather:read',
  })

  expect(tokens.claims().auth_time).toBe(Math.floor(grantor.now() / 1000) - 600)
  expect(await grantor.at(server).introspect(GATEWAY, tokens.access_token)).toMatchObject({
    active: true,
    username: ADA.login,
    scope: 'openid offline_access weather:read',
  })
})

test('the ID token and the audit log name the provider, and nothing keeps a secret', async () => {
  const xml = await assertion()
  const response = await trade(xml, OFFLINE)
  const events = await eventsOf(grantor, response)
  const [created] = (await grantor.events()).filter(
    (event) => event.eventType === 'system.idp.lifecycle.create',
  )

  expect(decodeJwt(response.body.id_token).idp).toBe(created.target[0].id)
  expect(events.map((event) => event.eventType)).toEqual(
    ['access_token', 'id_token', 'refresh_token'].map(
      (kind) => `app.oauth2.as.token.grant.${kind}`,
    ),
  )
  expect(events[0].debugContext.debugData).toMatchObject({
    grantType: SAML_BEARER,
    assertionIssuer: PARTNER.issuer,
    assertionSubject: ADA.login,
  })
  const kept = await everythingKept(grantor)
  const signature = /SignatureValue>([^<]{40})/.exec(xml)[1]
  const encoded = Buffer.from(xml).toString('base64url').slice(0, 60)
  for (const secret of [signature, encoded, response.body.refresh_token])
    expect(kept).not.toContain(secret)
})

test.each([
  ['outside its `logins`', 'root@corp.test', '400 invalid_grant', 'among its `logins`'],
  ['unknown', 'nobody@example.com', '400 invalid_grant', 'No user has the login'],
  ['a look-alike', 'ada@exämple.com', '400 invalid_grant', 'No user has the login'],
  ['suspended', 'sam@example.com', '400 access_denied', 'is suspended'],
  ['not assigned', BEN.login, '400 access_denied', 'is not assigned'],
])('a user who is %s gets nothing', async (_, login, error, cause) => {
  expectRefusal(grantor, await trade(await assertion({ login })), error, cause)
})

test.each([
  [OUTSIDER, 'weather:read', '400 invalid_grant', 'among its `clients`'],
  [SERVICE, 'weather:read', '400 unauthorized_client', 'has the grant types'],
  [GATEWAY, 'payroll:read', '400 invalid_scope', 'does not exist'],
  [GATEWAY, 'photos:read', '400 consent_required', 'shows no page'],
])('$0.id is refused $1 with $2, which spends nothing', async (client, scope, error, cause) => {
  const xml = await assertion()
  const response = await tradeSaml(grantor.at(), client, xml, { scope })

  expectRefusal(grantor, response, error, cause)
  expect(await eventsOf(grantor, response)).toMatchObject([
    { eventType: 'app.oauth2.as.token.grant', outcome: { result: 'FAILURE' } },
  ])
  expect(outcome(await trade(xml))).toBe('200')
})

test("the server's policies decide", async () => {
  const xml = await assertion({ server: 'payroll' })
  const response = await tradeSaml(grantor.at('payroll'), GATEWAY, xml, { scope: 'payroll:read' })

  expectRefusal(grantor, response, '401 access_denied', 'No rule of the server payroll')
})

test('of five uses at once one wins, and a sweep does not free the ID', async () => {
  const xml = await assertion()

  expect(await race(5, () => trade(xml))).toEqual(['200', ...Array(4).fill('400 invalid_grant')])
  grantor.advance('4m')
  await grantor.sweep()
  expectRefusal(grantor, await trade(xml), '400 invalid_grant', 'used before')
})

test('a refresh token ends with the assertion, whose ID is then forgotten', async () => {
  const { body } = await trade(await assertion(), OFFLINE)
  const refresh = () => grantor.at().refresh(GATEWAY, body.refresh_token)

  grantor.advance('59m')
  expect(outcome(await refresh())).toBe('200')
  grantor.advance('1m')
  expectRefusal(grantor, await refresh(), '400 invalid_grant', 'with the assertion')
  grantor.advance('1m')
  await grantor.sweep()
  expect(await grantor.queries.selectFrom('spent_ids').selectAll().execute()).toEqual([])
})

test('changing a provider keeps its tokens, and removing it ends them', async () => {
  const { body } = await trade(await assertion(), OFFLINE)
  const state = () => activity(grantor.at(), GATEWAY, body.access_token, body.refresh_token)

  await grantor.apply(config([PARTNER]))
  expect(await state()).toEqual([true, true])
  expect(outcome(await tradeSaml(grantor.at(), OUTSIDER, await assertion()))).toBe('200')
  await grantor.apply(config([]))
  expect(await state()).toEqual([false, false])
  expectRefusal(
    grantor,
    await trade(await assertion()),
    '400 invalid_grant',
    'No identity provider',
  )
  const types = (await grantor.events()).map((event) => event.eventType)
  expect(types.filter((type) => type.startsWith('system.idp'))).toEqual(
    ['create', 'update', 'delete'].map((action) => `system.idp.lifecycle.${action}`),
  )
})
