import { readFileSync } from 'node:fs'
import { decodeJwt, exportJWK, generateKeyPair } from 'jose'
import * as openid from 'openid-client'
import { beforeAll, describe, expect, test } from 'vitest'
import { activity, outcome } from '../support/back-channel.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, BEN } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { useHookService } from '../support/hook-service.ts'
import { allDelivered, listeningClient, signedInTo, told } from '../support/logout.ts'
import { API_TOKEN } from '../support/management.ts'
import { form, send, UserAgent } from '../support/user-agent.ts'

const SCOPE = 'okta.universalLogout.manage'
const EVENT = 'user.authentication.universal_logout'
const OFFLINE = 'openid offline_access'

const service = await useHookService()
const keys = await generateKeyPair('ES256')
const jwks = { keys: [await exportJWK(keys.publicKey)] }
const GUARD = { id: 'guard', type: 'service', jwks, apiScopes: [SCOPE] }
const MAIL = listeningClient('mail', service)
const LEGACY = listeningClient('legacy', service, { grantTypes: ['password', 'refresh_token'] })
const PARTNER = {
  type: 'saml',
  name: 'Partner',
  issuer: 'https://partner.test',
  certificates: [
    readFileSync(new URL('../fixtures/partner-certificate.pem', import.meta.url), 'utf8'),
  ],
  logins: [BEN.login],
}
const config = (guard = GUARD) => ({
  users: [ADA, BEN],
  clients: [MAIL, LEGACY, guard],
  authorizationServers: [
    { id: 'default', audience: 'api://a', signingAlgorithm: 'ES256', scopes: [{ name: 'read' }] },
  ],
  identityProviders: [PARTNER],
  outbound: { allow: ['127.0.0.1'] },
})
const grantor = useGrantor(config(), { apiToken: API_TOKEN })

const endpoint = () => `${grantor.url}/oauth2/v1/global-token-revocation`
const opaque = (id) => ({ sub_id: { format: 'opaque', id } })
const JSON_BODY = { 'content-type': 'application/json' }

function revoke(body, authorization = `SSWS ${API_TOKEN}`, headers = JSON_BODY) {
  return send(endpoint(), {
    method: 'POST',
    body: typeof body === 'string' ? body : JSON.stringify(body),
    headers: { ...headers, ...(authorization && { authorization }) },
  })
}

function guardAt(server) {
  const issuer = new URL(grantor.at(server).issuer)
  const options = { execute: [openid.allowInsecureRequests] }
  return openid.discovery(issuer, GUARD.id, {}, openid.PrivateKeyJwt(keys.privateKey), options)
}

async function guardToken(server = 'org', scope = SCOPE) {
  return (await openid.clientCredentialsGrant(await guardAt(server), { scope })).access_token
}

const signedIn = (user = ADA) => signedInTo(grantor.at(), [MAIL], { user, scope: OFFLINE })
const isLive = async ({ tokens }) =>
  (await grantor.at().userinfo(tokens.access_token)).status === 200

async function hasSession({ browser }) {
  const { params } = await browser.open(grantor.at().authorizeUrl(MAIL, { prompt: 'none' }))
  return 'code' in params
}

test('it ends every session, token and code of one user, and tells their apps', async () => {
  const [laptop, phone, ben] = [await signedIn(), await signedIn(), await signedIn(BEN)]
  const { browser, sub } = laptop
  const credentials = { username: ADA.login, password: ADA.password }
  const byPassword = { grant_type: 'password', scope: OFFLINE, ...credentials }
  const legacy = (await grantor.at().post('token', LEGACY, byPassword)).body
  const atOrg = await grantor.at('org').tokens({ browser, client: MAIL })
  const unspent = await grantor.at().authorize({ browser, client: MAIL })
  const authn = { method: 'POST', body: JSON.stringify(credentials), headers: JSON_BODY }
  const { sessionToken } = (await send(`${grantor.url}/api/v1/authn`, authn)).body

  const answer = await revoke(opaque(sub))

  expect([answer.status, answer.text]).toEqual([204, ''])
  expect(await Promise.all([laptop, phone, ben].map(hasSession))).toEqual([false, false, true])
  expect(await Promise.all([laptop, phone, ben].map(isLive))).toEqual([false, false, true])
  expect(await activity(grantor.at(), MAIL, phone.tokens.refresh_token)).toEqual([false])
  expect(await activity(grantor.at('org'), MAIL, atOrg.access_token)).toEqual([false])
  expect(outcome(await grantor.at().refresh(LEGACY, legacy.refresh_token))).toBe(
    '400 invalid_grant',
  )
  expect(outcome(await unspent.redeem())).toBe('400 invalid_grant')
  const exchange = form({ token: sessionToken, redirectUrl: grantor.url })
  const late = await new UserAgent().open(`${grantor.url}/login/sessionCookieRedirect?${exchange}`)
  expect(late.text).toContain('This sign-in has expired')

  await allDelivered(grantor)
  const atMail = [laptop.sid, laptop.sid, phone.sid].map((sid) => ({ aud: 'mail', sub, sid }))
  expect(told(service)).toHaveLength(4)
  expect(told(service)).toEqual(expect.arrayContaining([{ aud: 'legacy', sub }, ...atMail]))
  expect(await grantor.events({ type: EVENT, requestId: answer.requestId })).toMatchObject([
    { actor: { id: 'api-token' }, target: [{ id: sub }], outcome: { result: 'SUCCESS' } },
  ])
  expect(await isLive(await signedIn()), 'the user can sign in again').toBe(true)
})

test('no token survives that was on its way', async () => {
  const { browser, sub, tokens } = await signedIn()
  const issuer = grantor.at()
  const byCode = async () =>
    (await issuer.authorize({ browser, client: MAIL, prompt: 'none' })).redeem()
  const byRefresh = () => issuer.refresh(MAIL, tokens.refresh_token)

  const calls = [byCode, byRefresh, byCode, () => revoke(opaque(sub)), byCode, byRefresh]
  const answers = await Promise.all(calls.map((call) => call()))

  expect(answers[3].status).toBe(204)
  const issued = answers.flatMap(({ body }) => body?.access_token ?? [])
  expect(await activity(issuer, MAIL, tokens.access_token, ...issued)).not.toContain(true)
})

test.each(['Bearer', 'DPoP'])(
  'a %s token of the org server with the scope may call',
  async (kind) => {
    const ada = await signedIn()
    const guard = await guardAt('org')
    const options = kind === 'DPoP' ? { DPoP: openid.getDPoPHandle(guard, keys) } : {}
    await grantor.apply(config({ ...GUARD, dpop: kind === 'DPoP' }))
    const { access_token } = await openid.clientCredentialsGrant(guard, { scope: SCOPE }, options)
    const url = new URL(guard.serverMetadata().global_token_revocation_endpoint)
    const { iss, sub } = decodeJwt(ada.tokens.id_token)
    const body = JSON.stringify({ sub_id: { format: 'iss_sub', iss, sub } })
    const otherKind = await revoke(body, `${kind === 'DPoP' ? 'Bearer' : 'DPoP'} ${access_token}`)
    expect([otherKind.status, await isLive(ada)]).toEqual([401, true])

    const request = [url, 'POST', body, new Headers(JSON_BODY), options] as const
    const answer = await openid.fetchProtectedResource(guard, access_token, ...request)

    expect([answer.status, await isLive(ada)]).toEqual([204, false])
    expect((await grantor.events({ type: EVENT })).at(-1).actor.id).toBe(GUARD.id)
    await grantor.apply(config())
  },
)

test("an identity provider's issuer names only the users that it may vouch for", async () => {
  const [ada, ben] = [await signedIn(), await signedIn(BEN)]
  const byLogin = (sub) => revoke({ sub_id: { format: 'iss_sub', iss: PARTNER.issuer, sub } })

  expect([(await byLogin(ADA.login)).status, await isLive(ada)]).toEqual([404, true])
  expect([(await byLogin(BEN.login)).status, await isLive(ben)]).toEqual([204, false])
})

test('where no API token is set, none is accepted', async () => {
  const plain = await startGrantor({ authorizationServers: config().authorizationServers })
  const call = (authorization) =>
    send(`${plain.at('org').base}/global-token-revocation`, {
      method: 'POST',
      headers: { authorization },
    })

  expect(plain.logOf(await call('SSWS undefined'))).toMatchObject({
    status: 401,
    cause: 'The API token is wrong, or has been revoked.',
  })
  expect((await call('SSWS ')).status).toBe(401)
})

describe('a refusal', () => {
  let ada
  beforeAll(async () => {
    ada = await signedIn()
  })

  async function expectRefusal(answer, status, errorCode, cause) {
    expect([answer.status, answer.body.errorCode]).toEqual([status, errorCode])
    expect(grantor.logOf(answer).cause).toContain(cause)
    expect(await grantor.events({ requestId: answer.requestId })).toMatchObject([
      { eventType: EVENT, outcome: { result: 'FAILURE' } },
    ])
    expect(await isLive(ada)).toBe(true)
  }

  test.each([
    ['', 403, 'E0000005', 'no credentials'],
    [`SSWS ${API_TOKEN}x`, 401, 'E0000011', 'API token is wrong'],
    [`Bearer ${API_TOKEN}`, 401, 'E0000011', 'access token is not good'],
  ])('of the Authorization "%s"', async (authorization, ...expected) => {
    await expectRefusal(await revoke(opaque(ada.sub), authorization), ...expected)

    const written = JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
    expect(written).not.toContain(API_TOKEN)
  })

  const ofUser = () => grantor.at('org').tokens({ browser: ada.browser, client: MAIL })
  async function revoked() {
    const token = await guardToken()
    await openid.tokenRevocation(await guardAt('org'), token)
    return token
  }
  async function whoseScopeWasTaken() {
    await grantor.apply(config())
    const token = await guardToken()
    await grantor.apply(config({ ...GUARD, apiScopes: [] }))
    return token
  }

  test.each([
    ["a custom server's token", () => guardToken('default', 'read'), 401, 'Its issuer is'],
    ['an ID token', async () => (await ofUser()).id_token, 401, 'An ID token was sent'],
    ['a revoked token', revoked, 401, 'revoked'],
    ["a user's token", async () => (await ofUser()).access_token, 403, `needs the scope ${SCOPE}`],
    ['a token whose client lost the scope', whoseScopeWasTaken, 403, 'its client guard lacks'],
  ])('of %s', async (_, token, status, cause) => {
    const answer = await revoke(opaque(ada.sub), `Bearer ${await token()}`)

    await expectRefusal(answer, status, status === 401 ? 'E0000011' : 'E0000006', cause)
    const error = status === 401 ? 'invalid_token' : 'insufficient_scope'
    expect(answer.headers.get('www-authenticate')).toContain(`Bearer error="${error}"`)
  })

  test('of the scope, for a user and for a client that does not list it', async () => {
    await grantor.apply(config({ ...GUARD, apiScopes: [] }))
    const request = { browser: ada.browser, client: MAIL, scope: `openid ${SCOPE}` }

    expect((await grantor.at('org').authorize(request)).params.error).toBe('invalid_scope')
    await expect(guardToken()).rejects.toMatchObject({ error: 'invalid_scope' })
    await grantor.apply(config())
  })

  test.each([
    ['{', 400, 'E0000003', 'not a JSON object'],
    [{ sub_id: 'ada' }, 400, 'E0000001', 'sub_id: The field must be an object'],
    [{ sub_id: { format: 'email', email: ADA.login } }, 400, 'E0000001', 'opaque or iss_sub'],
    [opaque(7), 400, 'E0000001', 'id: The field must be text'],
    [opaque('a\0b'), 400, 'E0000001', 'id: The field must be text'],
    [{ sub_id: { format: 'iss_sub', sub: 'x' } }, 400, 'E0000001', 'iss: The field must be text'],
    [opaque(ADA.login), 404, 'E0000007', 'names no user'],
  ])('of the body %j', async (body, ...expected) => expectRefusal(await revoke(body), ...expected))

  test("of a user's id under an unknown issuer", async () => {
    const body = { sub_id: { format: 'iss_sub', iss: 'https://other.test', sub: ada.sub } }

    await expectRefusal(await revoke(body), 404, 'E0000007', 'names no user')
  })

  test('of a body that is not declared as JSON', async () => {
    const answer = await revoke(opaque(ada.sub), undefined, { 'content-type': 'text/plain' })

    await expectRefusal(answer, 400, 'E0000021', 'must be JSON')
  })
})
