import { decodeJwt } from 'jose'
import { beforeAll, expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../../../support/back-channel.ts'
import { dpopKey } from '../../../support/dpop-caller.ts'
import { ADA, BEN, byId, SERVICE } from '../../../support/example.ts'
import {
  eventsOf,
  everythingKept,
  expectRefusal,
  grantByOpenidClient,
  PUBLIC,
  serviceClient,
  TOKEN_EXCHANGE,
  tokenType,
} from '../../../support/exchange.ts'
import { totpCode } from '../../../support/factors.ts'
import { useGrantor } from '../../../support/grantor.ts'
import { UserAgent } from '../../../support/user-agent.ts'
import { addTotp, addUserWithPassword } from '../../../support/users.ts'

const api = (id, changes) => serviceClient(id, [TOKEN_EXCHANGE], changes)
const API = api('api', { consent: 'required' })
const STRANGER = api('stranger', { assignments: { users: [BEN.login] } })
const NO_SECRET = api('no-secret', PUBLIC)
const BANK = api('bank', { requireSecondFactor: true })
const WEB = api('web', { type: 'web' })
const AUDIENCES = {
  default: 'api://default',
  payroll: 'api://payroll',
  modern: 'https://api.example.com',
}

const grantor = useGrantor(
  quickExample((config) => {
    config.users = [ADA, { login: BEN.login }]
    config.clients.push(API, STRANGER, NO_SECRET, BANK, WEB)
    const payroll = byId(config.authorizationServers, 'payroll')
    const rule = {
      name: 'Read',
      grantTypes: [TOKEN_EXCHANGE],
      scopes: ['payroll:read'],
      accessTokenLifetime: '10m',
    }
    payroll.trustedServers = ['default']
    payroll.policies.push({ name: 'APIs', clients: [API.id], rules: [rule] })
    byId(config.authorizationServers, 'modern').scopes.push({ name: 'openid', default: true })
  }),
)

const browser = new UserAgent()
const signIn = (server = 'default', scope = 'openid offline_access') =>
  grantor.at(server).tokens({ client: PORTAL, browser, scope })
let tokens
beforeAll(async () => {
  tokens = await signIn()
})

const parameters = (token, server) => ({
  subject_token_type: tokenType('access_token'),
  subject_token: token,
  audience: AUDIENCES[server],
  scope: server === 'payroll' ? 'payroll:read' : 'weather:read',
})

function exchange(token, { server = 'default', client = API, ...fields } = {}) {
  const request = { grant_type: TOKEN_EXCHANGE, ...parameters(token, server), ...fields }
  return grantor.at(server).post('token', client, request)
}
const exchanged = async (token, options) => (await exchange(token, options)).body.access_token
const badSubject = (response, cause) =>
  expectRefusal(grantor, response, '400 invalid_request', cause)

test("openid-client trades a user's token for one of the same sign-in, with itself as cid", async () => {
  const request = parameters(tokens.access_token, 'default')
  const response = await grantByOpenidClient(grantor, 'default', API, TOKEN_EXCHANGE, request)
  const { sub, uid, auth_time } = decodeJwt(tokens.access_token)
  const claims = decodeJwt(response.access_token)

  expect({ ...response }).toEqual({
    token_type: 'bearer',
    expires_in: 3600,
    access_token: expect.any(String),
    scope: 'weather:read',
    issued_token_type: tokenType('access_token'),
  })
  expect(claims).toMatchObject({ sub, uid, auth_time, cid: API.id, scp: ['weather:read'] })
  expect(claims).not.toHaveProperty('act')
})

test('the audit log names the token that was presented, and nothing keeps it', async () => {
  const events = await eventsOf(grantor, await exchange(tokens.access_token))
  const debugData = { subjectToken: decodeJwt(tokens.access_token).jti, subjectClient: PORTAL.id }

  expect(events).toMatchObject([
    {
      eventType: 'app.oauth2.as.token.grant.access_token',
      actor: { id: API.id },
      debugContext: { debugData },
    },
  ])
  expect(await everythingKept(grantor)).not.toContain(tokens.access_token.split('.')[2])
})

test.each([
  [{ audience: undefined, resource: AUDIENCES.default }, '200'],
  [{ requested_token_type: tokenType('access_token') }, '200'],
  [{ audience: undefined }, '400 invalid_target'],
  [{ audience: AUDIENCES.payroll }, '400 invalid_target'],
  [{ resource: 'https://other.test' }, '400 invalid_target'],
  [{ requested_token_type: tokenType('refresh_token') }, '400 invalid_request'],
  [{ subject_token_type: tokenType('jwt') }, '400 invalid_request'],
  [{ subject_token_type: undefined }, '400 invalid_request'],
  [{ subject_token: undefined }, '400 invalid_request'],
  [{ actor_token: 'any' }, '400 invalid_request'],
  [{ scope: undefined }, '400 invalid_scope'],
  [{ scope: 'openid weather:read' }, '400 invalid_scope'],
  [{ scope: 'offline_access weather:read' }, '400 invalid_scope'],
  [{ scope: 'payroll:read' }, '400 invalid_scope'],
  [{ scope: 'photos:read' }, '400 consent_required'],
  [{ server: 'payroll', scope: 'payroll:write' }, '401 access_denied'],
])('%o is answered with %s', async (fields, expected) => {
  expect(outcome(await exchange(tokens.access_token, fields))).toBe(expected)
})

test.each([
  [SERVICE, '400 unauthorized_client', 'has the grant types'],
  [NO_SECRET, '400 unauthorized_client', 'service clients with a secret'],
  [WEB, '400 unauthorized_client', 'service clients with a secret'],
  [STRANGER, '400 access_denied', 'is not assigned'],
])('the client $0.id is refused', async (client, error, cause) => {
  expectRefusal(grantor, await exchange(tokens.access_token, { client }), error, cause)
})

test("only a user's live access token is a subject", async () => {
  const machine = await grantor.at().clientCredentials(SERVICE, 'weather:read')
  const [header, payload] = tokens.access_token.split('.')
  const revoked = (await signIn()).access_token
  await grantor.at().post('revoke', PORTAL, { token: revoked })

  for (const token of [tokens.id_token, tokens.refresh_token, machine.body.access_token]) {
    badSubject(await exchange(token), "not a user's access token")
  }
  badSubject(
    await exchange(`${header}.${payload}.${tokens.id_token.split('.')[2]}`),
    'does not verify',
  )
  badSubject(await exchange('a.b.c'), 'not a well-formed JWT')
  badSubject(await exchange(revoked), 'revoked by its client')
})

test("a trusted server's token is exchanged under this server's rule, and trust is one way", async () => {
  const { body } = await exchange(tokens.access_token, { server: 'payroll' })

  expect(body.expires_in).toBe(600)
  expect(decodeJwt(body.access_token)).toMatchObject({
    iss: grantor.at('payroll').issuer,
    aud: AUDIENCES.payroll,
    sub: ADA.login,
  })
  expectRefusal(grantor, await exchange(body.access_token), '403 access_denied', "isn't a trusted")
  badSubject(await exchange(tokens.access_token, { server: 'modern' }), "isn't a trusted")
})

test('a default scope of OpenID is not given either', async () => {
  const { access_token } = await signIn('modern')

  expect(outcome(await exchange(access_token, { server: 'modern', scope: undefined }))).toBe(
    '400 invalid_scope',
  )
  expect(outcome(await exchange(access_token, { server: 'modern' }))).toBe('200')
})

test("a subject token's DPoP binding does not pass to the new token", async () => {
  const at = grantor.at('modern')
  const key = await dpopKey()
  const { fields } = await at.authorize({ client: PORTAL, browser })
  const claims = {
    htm: 'POST',
    htu: `${at.base}/token`,
    iat: Math.floor(grantor.now() / 1000),
    ath: undefined,
  }
  const redeem = async (nonce) =>
    at.post('token', PORTAL, fields, { dpop: await key.prove('', { ...claims, nonce }) })
  const { body } = await redeem((await redeem()).headers.get('dpop-nonce'))

  expect(decodeJwt(body.access_token).cnf).toEqual({ jkt: key.jkt })
  expect(decodeJwt(await exchanged(body.access_token, { server: 'modern' }))).not.toHaveProperty(
    'cnf',
  )
})

test('revoking the first grant ends the whole chain, also in the feed of another server', async () => {
  const own = await signIn()
  const first = await exchanged(own.access_token)
  const second = await exchanged(first, { server: 'payroll' })
  const state = async () => [
    ...(await activity(grantor.at(), API, first)),
    ...(await activity(grantor.at('payroll'), API, second)),
  ]

  expect(await state()).toEqual([true, true])
  await grantor.at().post('revoke', PORTAL, { token: own.refresh_token })
  expect(await state()).toEqual([false, false])
  const { revoked } = (await grantor.at('payroll').post('revocations', API, {})).body
  expect(revoked.filter((one) => decodeJwt(second).jti.startsWith(one.jti_prefix))).toHaveLength(1)
})

test('no exchange slips past a revocation that it races with', async () => {
  const own = await signIn()
  const trade = () => exchange(own.access_token)
  const revoke = () => grantor.at().post('revoke', PORTAL, { token: own.refresh_token })
  const racing = await Promise.all([trade().then(revoke), trade(), trade(), trade().then(trade)])
  const given = racing.flatMap(({ body }) => body?.access_token ?? [])

  expect(racing.filter(({ status }) => status >= 500)).toEqual([])
  expect(await activity(grantor.at(), API, ...given)).not.toContain(true)
})

test('the first exchange gets a full lifetime, and later ones cannot prolong it', async () => {
  const { access_token } = await signIn()
  grantor.advance('50m')
  const first = (await exchange(access_token)).body
  grantor.advance('50m')
  const second = (await exchange(first.access_token)).body

  expect([first.expires_in, second.expires_in]).toEqual([3600, 600])
  expect(decodeJwt(second.access_token).exp).toBe(decodeJwt(first.access_token).exp)
  badSubject(await exchange(access_token), 'It expired')
})

test('a step-up counts for the token that it gave, and not for those from before', async () => {
  const acr = 'urn:okta:loa:2fa:any'
  const user = await addUserWithPassword(grantor)
  const own = { client: PORTAL, user, browser: new UserAgent(), scope: 'openid' }
  const before = await grantor.at().tokens(own)
  const secret = await addTotp(grantor, user)
  grantor.advance('1m')
  const flow = await grantor.at().authorize({ ...own, acr_values: acr })
  const { params } = await own.browser.submit(flow, { code: totpCode(grantor, secret) })
  const after = (await flow.redeem({ code: params.code })).body
  const trade = (client, { access_token }) => exchange(access_token, { client })

  const weak = decodeJwt((await trade(API, before)).body.access_token)
  const strong = decodeJwt((await trade(BANK, after)).body.access_token)

  expect([weak.acr, weak.auth_time]).toEqual([undefined, decodeJwt(before.id_token).auth_time])
  expect([strong.acr, strong.auth_time]).toEqual([acr, weak.auth_time + 60])
  expectRefusal(grantor, await trade(BANK, before), '400 invalid_grant', 'Two factors are required')
})
