import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { activity, outcome, quickExample } from '../../support/back-channel.ts'
import { ADA, BEN, SERVICE } from '../../support/example.ts'
import {
  eventsOf,
  everythingKept,
  expectRefusal,
  grantByOpenidClient,
  PUBLIC,
  race,
  serviceClient,
} from '../../support/exchange.ts'
import { useGrantor } from '../../support/grantor.ts'
import { issuerKey, JWT_BEARER, tradeJwt } from '../../support/trusted-issuer.ts'

const key = await issuerKey()

const JOB = serviceClient('job', [JWT_BEARER], PUBLIC)
const GATEWAY = serviceClient('gateway', [JWT_BEARER, 'refresh_token'], {
  assignments: { users: [ADA.login] },
})
const issuer = (name, allow, more) => ({
  name,
  issuer: name,
  jwks: key.jwks,
  allow: [allow],
  ...more,
})
const WORKLOAD = { client: JOB.id, claims: { sub: 'deploy' } }
const ISSUERS = [
  issuer('ci', WORKLOAD),
  issuer('cluster', WORKLOAD, { reusable: true }),
  issuer('partner', { client: GATEWAY.id, loginClaim: 'email', claims: { email: '*.com' } }),
]

const config = (trustedIssuers = ISSUERS) =>
  quickExample((config) => {
    config.users = [ADA, BEN, { login: 'root@corp.test' }, { login: 'kim@example.com' }].map(
      ({ login }) => ({ login }),
    )
    config.users.push({ login: 'new@example.com', emailVerified: false })
    config.clients.push(JOB, GATEWAY)
    config.trustedIssuers = trustedIssuers
  })
const grantor = useGrantor(config())

describe("a workload's token", () => {
  const assertion = (claims) => key.sign(grantor, { iss: 'ci', sub: 'deploy', ...claims })
  const trade = (jwt, fields) => tradeJwt(grantor.at(), JOB, jwt, fields)

  test.each(['default', 'modern'])('gets a client with no secret a token at %s', async (server) => {
    const tokens = await grantByOpenidClient(grantor, server, JOB, JWT_BEARER, {
      assertion: `${await assertion({ aud: grantor.at(server).issuer })}\n`,
      scope: 'weather:read',
    })

    expect(Object.keys(tokens)).toEqual(['token_type', 'expires_in', 'access_token', 'scope'])
    expect(await grantor.at(server).introspect(SERVICE, tokens.access_token)).toMatchObject({
      active: true,
      sub: JOB.id,
      scope: 'weather:read',
    })
  })

  test('is named in the audit log, and kept nowhere', async () => {
    const [good, bad] = [await assertion(), await assertion({ sub: 'other' })]
    const [granted] = await eventsOf(grantor, await trade(good))
    const [refused] = await eventsOf(grantor, await trade(bad))

    expect(granted).toMatchObject({
      eventType: 'app.oauth2.as.token.grant.access_token',
      debugContext: { debugData: { assertionIssuer: 'ci', assertionSubject: 'deploy' } },
    })
    expect(refused).toMatchObject({
      eventType: 'app.oauth2.as.token.grant',
      outcome: { result: 'FAILURE' },
    })
    const kept = await everythingKept(grantor)
    for (const part of [good, bad].flatMap((jwt) => jwt.split('.')))
      expect(kept).not.toContain(part)
  })

  test.each([
    ['default', GATEWAY, 'weather:read', '400 invalid_grant', '"ci" has no entry for gateway'],
    ['default', SERVICE, 'weather:read', '400 unauthorized_client', 'has the grant types'],
    ['default', JOB, 'openid', '400 invalid_scope', 'need a signed-in user'],
    ['default', JOB, 'photos:read', '400 consent_required', "need a user's consent"],
    ['payroll', JOB, 'payroll:read', '401 access_denied', 'No rule of the server payroll'],
    ['org', JOB, 'groups', '400 unsupported_grant_type', 'grant_type'],
  ])('at %s gets $1.id no %s', async (server, client, scope, error, cause) => {
    const at = grantor.at(server)
    const response = await tradeJwt(at, client, assertion({ aud: at.issuer }), { scope })

    expectRefusal(grantor, response, error, cause)
  })

  test.each([{}, { jti: undefined }])(
    'with %o counts once, and a refusal does not count',
    async (claims) => {
      const jwt = await assertion(claims)

      expect(outcome(await trade(jwt, { scope: 'nothing' }))).toBe('400 invalid_scope')
      expect(await race(4, () => trade(jwt))).toEqual([
        '200',
        ...Array(3).fill('400 invalid_grant'),
      ])
      grantor.advance('4m')
      await grantor.sweep()
      expectRefusal(grantor, await trade(jwt), '400 invalid_grant', 'used before')
    },
  )

  test('of a `reusable` issuer counts until it expires', async () => {
    const jwt = await assertion({ iss: 'cluster' })

    expect(await race(2, () => trade(jwt))).toEqual(['200', '200'])
    grantor.advance('5m')
    expectRefusal(grantor, await trade(jwt), '400 invalid_grant', 'It has expired')
  })
})

describe('a token that names a user', () => {
  const assertion = (claims) =>
    key.sign(grantor, { iss: 'partner', sub: 'p-1', email: ADA.login, ...claims })
  const trade = (jwt) => tradeJwt(grantor.at(), GATEWAY, jwt, { scope: 'openid offline_access' })

  test('gets their tokens once, with a refresh token that ends with it', async () => {
    const signedInAt = Math.floor(grantor.now() / 1000) - 900
    const jwt = await assertion({
      email: 'Ada@example.com',
      email_verified: true,
      auth_time: signedInAt,
    })
    const responses = await Promise.all([trade(jwt), trade(jwt), trade(jwt)])
    const { body } = responses.find(({ status }) => status === 200)
    const refresh = () => grantor.at().refresh(GATEWAY, body.refresh_token)

    expect(responses.map(outcome).sort()).toEqual(['200', '400 invalid_grant', '400 invalid_grant'])
    expect(decodeJwt(body.access_token)).toMatchObject({ sub: ADA.login, auth_time: signedInAt })
    expect(outcome(await refresh())).toBe('200')
    grantor.advance('5m')
    expect(outcome(await refresh())).toBe('400 invalid_grant')
  })

  test.each([
    [{ email: undefined }, '400 invalid_grant', 'does not allow the email missing'],
    [{ email: [ADA.login] }, '400 invalid_grant', 'It has no email'],
    [{ email: 'root@corp.test' }, '400 invalid_grant', 'does not allow the email'],
    [{ email: 'nobody@example.com' }, '400 invalid_grant', 'No user has the login'],
    [{ email: 'ada@exämple.com' }, '400 invalid_grant', 'No user has the login'],
    [{ email: '\u212Aim@example.com' }, '400 invalid_grant', 'No user has the login'],
    [{ email: ` ${ADA.login}` }, '400 invalid_grant', 'No user has the login'],
    [{ email_verified: false }, '400 invalid_grant', 'not verified'],
    [{ email_verified: 'false' }, '400 invalid_grant', 'not verified'],
    [{ email_verified: null }, '400 invalid_grant', 'not verified'],
    [{ email: 'new@example.com' }, '400 invalid_grant', 'not verified'],
    [{ email: BEN.login }, '400 access_denied', 'is not assigned'],
  ])('is refused with %j', async (claims, error, cause) => {
    expectRefusal(grantor, await trade(assertion(claims)), error, cause)
  })

  test('ends with its issuer, and each change of an issuer is in the audit log', async () => {
    const { body } = await trade(assertion())
    const state = () => activity(grantor.at(), GATEWAY, body.access_token, body.refresh_token)

    expect(await state()).toEqual([true, true])
    await grantor.apply(config([{ ...ISSUERS[0], reusable: true }, ISSUERS[1]]))
    expect(await state()).toEqual([false, false])
    expectRefusal(grantor, await trade(assertion()), '400 invalid_grant', 'Its iss is "partner"')
    const types = (await grantor.events()).map((event) => event.eventType)
    expect(types.filter((type) => type.startsWith('security.trusted_issuer'))).toEqual(
      ['create', 'create', 'create', 'update', 'delete'].map(
        (action) => `security.trusted_issuer.${action}`,
      ),
    )
  })
})
