import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../../../support/back-channel.ts'
import { ADA, byId } from '../../../support/example.ts'
import {
  eventsOf,
  everythingKept,
  expectRefusal,
  PUBLIC,
  race,
  TOKEN_EXCHANGE,
  tokenType,
} from '../../../support/exchange.ts'
import { useGrantor } from '../../../support/grantor.ts'
import { issuerKey, JWT_BEARER, tradeJwt } from '../../../support/trusted-issuer.ts'
import { UserAgent } from '../../../support/user-agent.ts'

const key = await issuerKey()
const ID_JAG = 'oauth-id-jag+jwt'

const grantTypes = ['authorization_code', 'refresh_token', TOKEN_EXCHANGE, JWT_BEARER]
const AGENT = { ...PORTAL, id: 'agent', grantTypes, consent: 'required' }
const RIVAL = { ...AGENT, id: 'rival' }
const PHONE = { ...AGENT, ...PUBLIC, id: 'phone', type: 'native' }

const grantor = useGrantor(
  quickExample((config) => {
    config.users = [ADA]
    config.clients.push(AGENT, RIVAL, PHONE)
    byId(config.authorizationServers, 'default').trustedServers = ['org']
    byId(config.authorizationServers, 'payroll').trustedServers = ['org']
    const forUsers = { loginClaim: 'email', claims: { email: '*' } }
    const allow = [
      ...[AGENT, RIVAL].map(({ id }) => ({ client: id, claims: { sub: 'p-1' } })),
      ...[AGENT, PHONE].map(({ id }) => ({ client: id, ...forUsers })),
    ]
    config.trustedIssuers = [
      { name: 'Partner', issuer: 'partner', jwks: key.jwks, reusable: true, allow },
    ]
  }),
)

const redeem = (jwt, client = AGENT, server = 'default') =>
  tradeJwt(grantor.at(server), client, jwt, {})
const refused = (response, cause) => expectRefusal(grantor, response, '400 invalid_grant', cause)

describe('from the org server', () => {
  const browser = new UserAgent()
  const signIn = (client = AGENT, server = 'org') =>
    grantor.at(server).tokens({ client, browser, scope: 'openid offline_access' })
  let tokens
  beforeAll(async () => {
    tokens = await signIn()
  })

  function ask(fields = {}, client = AGENT) {
    return grantor.at('org').post('token', client, {
      grant_type: TOKEN_EXCHANGE,
      requested_token_type: tokenType('id-jag'),
      subject_token_type: tokenType('id_token'),
      subject_token: tokens.id_token,
      audience: grantor.at().issuer,
      scope: 'weather:read',
      ...fields,
    })
  }
  const assertion = async (fields) => (await ask(fields)).body.access_token

  test('an ID token buys an assertion, and that an access token with no refresh token', async () => {
    const { body } = await ask({ scope: 'weather:read offline_access' })
    const org = grantor.at('org')
    const { payload } = await jwtVerify(
      body.access_token,
      createRemoteJWKSet(new URL(`${org.base}/keys`)),
      {
        typ: ID_JAG,
        issuer: org.issuer,
        audience: grantor.at().issuer,
      },
    )
    const redeemed = (await redeem(body.access_token)).body
    const { sub, auth_time } = decodeJwt(tokens.id_token)

    expect(body).toEqual({
      token_type: 'N_A',
      expires_in: 300,
      access_token: expect.any(String),
      scope: 'weather:read',
      issued_token_type: tokenType('id-jag'),
    })
    expect(payload).toMatchObject({ sub, client_id: AGENT.id, scope: 'weather:read' })
    expect(Object.keys(redeemed)).toEqual(['token_type', 'expires_in', 'access_token', 'scope'])
    expect(decodeJwt(redeemed.access_token)).toMatchObject({
      uid: sub,
      auth_time,
      scp: ['weather:read'],
    })
  })

  test('both steps are in the audit log, and the assertion is kept nowhere', async () => {
    const response = await ask()
    const jwt = response.body.access_token

    expect(await eventsOf(grantor, response)).toMatchObject([
      {
        eventType: 'app.oauth2.token.grant.id_jag',
        debugContext: { debugData: { grantType: TOKEN_EXCHANGE, audience: grantor.at().issuer } },
      },
    ])
    expect(await eventsOf(grantor, await redeem(jwt))).toMatchObject([
      { debugContext: { debugData: { assertionIssuer: grantor.at('org').issuer } } },
    ])
    expect(await everythingKept(grantor)).not.toContain(jwt.split('.')[2])
  })

  test.each([
    [{ requested_token_type: undefined }, '400 invalid_request', 'requested_token_type'],
    [
      { requested_token_type: tokenType('access_token') },
      '400 invalid_request',
      'requested_token_type',
    ],
    [
      { subject_token_type: tokenType('access_token') },
      '400 invalid_request',
      'subject_token_type',
    ],
    [{ subject_token: 'nonsense' }, '400 invalid_request', 'subject_token is not good'],
    [{ actor_token: 'any' }, '400 invalid_request', 'actor_token'],
    [{ audience: undefined }, '400 invalid_request', 'audience'],
    [{ audience: 'api://default' }, '400 invalid_target', 'audience'],
    [{ scope: 'payroll:read' }, '400 invalid_scope', 'does not exist'],
    [{ scope: 'offline_access' }, '400 invalid_scope', 'No usable scope'],
    [{ scope: 'photos:read' }, '400 consent_required', 'shows no page'],
  ])('none is given for %o', async (fields, error, cause) => {
    expectRefusal(grantor, await ask(fields), error, cause)
  })

  test('the target must trust the org server, and its policies decide', async () => {
    const at = (id, scope) => ask({ audience: grantor.at(id).issuer, scope })

    expect(outcome(await at('modern', 'weather:read'))).toBe('400 invalid_target')
    expectRefusal(grantor, await at('payroll', 'payroll:read'), '401 access_denied', 'No rule')
  })

  test("it takes a confidential client's own ID token of the org server", async () => {
    const bad = (response, cause) => expectRefusal(grantor, response, '400 invalid_request', cause)

    bad(await ask({}, RIVAL), 'not an ID token of this client')
    bad(await ask({ subject_token: tokens.access_token }), 'not an ID token')
    bad(await ask({ subject_token: tokens.refresh_token }), 'not an ID token')
    bad(await ask({ subject_token: (await signIn(AGENT, 'default')).id_token }), 'Its issuer is')
    expect(outcome(await ask({}, PHONE))).toBe('400 unauthorized_client')
  })

  test('it is good once, for one client at one server, and is no other kind of token', async () => {
    const jwt = await assertion()
    const [header, payload] = jwt.split('.')

    refused(await redeem(jwt, RIVAL), 'for another client')
    refused(await redeem(jwt, AGENT, 'payroll'), 'Its aud is')
    refused(await redeem(jwt, AGENT, 'modern'), 'does not trust the org server')
    refused(
      await redeem(`${header}.${payload}.${tokens.id_token.split('.')[2]}`),
      'does not verify',
    )
    refused(await redeem(tokens.id_token), 'another token of the org server')
    expect(outcome(await tradeJwt(grantor.at(), AGENT, jwt))).toBe('400 invalid_request')
    expect(await activity(grantor.at('org'), AGENT, jwt)).toEqual([false])
    expect(await race(3, () => redeem(jwt))).toEqual([
      '200',
      '400 invalid_grant',
      '400 invalid_grant',
    ])
  })

  test('revoking the sign-in behind it ends it, and the tokens that it gave', async () => {
    const own = await signIn()
    const fields = { subject_token: own.id_token }
    const unused = await assertion(fields)
    const { access_token } = (await redeem(assertion(fields))).body

    expect(await activity(grantor.at(), AGENT, access_token)).toEqual([true])
    await grantor.at('org').post('revoke', AGENT, { token: own.refresh_token })
    expect(await activity(grantor.at(), AGENT, access_token)).toEqual([false])
    refused(await redeem(unused), 'It was revoked')
    expectRefusal(grantor, await ask(fields), '400 invalid_request', 'It was revoked')
  })

  test('it lasts five minutes, and needs an ID token that has not expired', async () => {
    const jwt = await assertion()

    grantor.advance('5m')
    refused(await redeem(jwt), 'It has expired')
    grantor.advance('55m')
    expectRefusal(grantor, await ask(), '400 invalid_request', 'It expired')
  })
})

describe('from a trusted issuer', () => {
  const usual = {
    iss: 'partner',
    sub: 'p-1',
    email: ADA.login,
    client_id: AGENT.id,
    scope: 'weather:read offline_access',
  }
  const assertion = (claims) => key.sign(grantor, { ...usual, ...claims }, { typ: ID_JAG })

  test('it is for the user, brings its scopes, and counts once whatever `reusable` says', async () => {
    const jwt = await assertion()
    const { body } = await redeem(jwt)

    expect(decodeJwt(body.access_token)).toMatchObject({ sub: ADA.login, scp: ['weather:read'] })
    expect(body).not.toHaveProperty('refresh_token')
    refused(await redeem(jwt), 'used before')
  })

  test.each([
    [{ jti: undefined }, AGENT, 'lacks jti or scope'],
    [{ scope: undefined }, AGENT, 'lacks jti or scope'],
    [{ client_id: undefined }, AGENT, 'for another client'],
    [{ client_id: PHONE.id }, PHONE, 'with a secret or a key'],
    [{ client_id: RIVAL.id }, RIVAL, 'no entry with a `loginClaim` for rival'],
  ])('it is refused with %o', async (claims, client, cause) => {
    refused(await redeem(assertion(claims), client), cause)
  })

  test('it names our issuer, and lasts five minutes at most', async () => {
    refused(await redeem(assertion({ aud: `${grantor.at().base}/token` })), 'Its aud is')
    refused(await redeem(assertion({ exp: grantor.now() / 1000 + 361 })), 'more than 5m ahead')
  })
})
