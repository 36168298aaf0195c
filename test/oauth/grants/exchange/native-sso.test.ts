import { createHash } from 'node:crypto'
import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { activity, NATIVE, outcome, PORTAL, quickExample } from '../../../support/back-channel.ts'
import { ADA, BEN, byId } from '../../../support/example.ts'
import {
  eventsOf,
  everythingKept,
  expectRefusal,
  grantByOpenidClient,
  TOKEN_EXCHANGE,
  tokenType,
} from '../../../support/exchange.ts'
import { useGrantor } from '../../../support/grantor.ts'
import { pkce } from '../../../support/issuer.ts'
import { form, formOn, isSignInPage, UserAgent } from '../../../support/user-agent.ts'

const SECRET_TYPE = 'urn:x-oath:params:oauth:token-type:device-secret'
const SCOPE = 'openid offline_access device_sso'

const grantTypes = ['authorization_code', 'refresh_token', TOKEN_EXCHANGE]
const MAIL = { ...NATIVE, id: 'mail', grantTypes, postLogoutRedirectUris: ['http://127.0.0.1/out'] }
const CALENDAR = { ...MAIL, id: 'calendar', consent: 'required', refreshToken: { rotate: true } }
const STRANGER = { ...MAIL, id: 'stranger', assignments: { users: [BEN.login] } }
const WEB = { ...PORTAL, id: 'web', grantTypes }

const config = (status = 'active') =>
  quickExample((config) => {
    config.users = [{ ...ADA, status }, { login: BEN.login }]
    config.sessions = { lifetime: '365d', idleTimeout: '365d' }
    config.clients.push(MAIL, CALENDAR, STRANGER, WEB)
    const rules = [{ name: 'Two weeks and a day', refreshTokenLifetime: '15d' }]
    byId(config.authorizationServers, 'default').policies = [{ name: 'All', rules }]
    byId(config.authorizationServers, 'modern').scopes.push({
      name: 'device_sso',
      consent: 'required',
      optional: true,
    })
  })
const grantor = useGrantor(config())

const browser = new UserAgent()
const signIn = (server = 'default', client = MAIL) =>
  grantor.at(server).tokens({ client, browser, scope: SCOPE })
let device
beforeAll(async () => {
  device = await signIn()
})

const parameters = ({ id_token, device_secret }) => ({
  subject_token_type: tokenType('id_token'),
  subject_token: id_token,
  actor_token_type: SECRET_TYPE,
  actor_token: device_secret,
  audience: 'api://default',
  scope: 'openid offline_access',
})

function join(first, { client = CALENDAR, server = 'default', ...fields } = {}) {
  const request = { grant_type: TOKEN_EXCHANGE, ...parameters(first), ...fields }
  return grantor.at(server).post('token', client, request)
}

/** Two apps on a new device. `state` is whether its secret and each of their tokens is active. */
async function twoApps() {
  const first = await signIn()
  const second = (await join(first)).body
  const state = async () => [
    ...(await activity(
      grantor.at(),
      MAIL,
      first.device_secret,
      first.access_token,
      first.refresh_token,
    )),
    ...(await activity(grantor.at(), CALENDAR, second.access_token, second.refresh_token)),
  ]
  return { first, second, state }
}
const ALIVE = Array(5).fill(true)
const ENDED = Array(5).fill(false)

describe('the first app', () => {
  test('gets a secret that its ID token vouches for, and that nothing keeps', async () => {
    const hash = createHash('sha256').update(device.device_secret).digest().subarray(0, 16)
    const { ds_hash, sid } = decodeJwt(device.id_token)
    const events = await grantor.events()

    expect(device.device_secret).toMatch(/^[A-Za-z0-9+/]{43}=$/)
    expect(ds_hash).toBe(hash.toString('base64url'))
    expect(await grantor.at().introspect(CALENDAR, device.device_secret)).toEqual({
      active: true,
      sid,
      exp: Math.floor(grantor.now() / 1000) + 7 * 86_400,
      token_type: SECRET_TYPE,
    })
    expect(events.map((event) => event.eventType)).toContain(
      'app.oauth2.as.token.grant.device_secret',
    )
    expect(outcome(await join(device))).toBe('200')
    expect(await everythingKept(grantor)).not.toContain(device.device_secret)
  })

  test.each([
    ['default', MAIL, 'openid device_sso'],
    ['default', MAIL, 'offline_access device_sso'],
    ['default', NATIVE, SCOPE],
    ['default', WEB, SCOPE],
    ['org', MAIL, SCOPE],
  ])('at %s, $1.id gets none for %s', async (server, client, scope) => {
    const { params } = await grantor.at(server).authorize({ client, browser, scope })

    expect(params.error).toBe('invalid_scope')
  })

  test('gets its secret back at a refresh that sends it, and no other', async () => {
    const refresh = async (sent) =>
      (await grantor.at().refresh(MAIL, device.refresh_token, { device_secret: sent })).body
    const renewed = await refresh(device.device_secret.replaceAll('+', ' '))

    expect(renewed.device_secret).toBe(device.device_secret)
    expect(outcome(await join(renewed))).toBe('200')
    expect(await refresh('other')).not.toHaveProperty('device_secret')
  })
})

describe('a second app', () => {
  test('gets its own tokens for the same sign-in, by openid-client', async () => {
    const request = { ...parameters(device), scope: `${SCOPE} weather:read` }
    const tokens = await grantByOpenidClient(grantor, 'default', CALENDAR, TOKEN_EXCHANGE, request)
    const { sub, sid, ds_hash, amr, auth_time } = decodeJwt(device.id_token)

    expect(tokens.claims()).toMatchObject({ aud: CALENDAR.id, sub, sid, ds_hash, amr, auth_time })
    expect(tokens).toMatchObject({
      device_secret: device.device_secret,
      issued_token_type: tokenType('access_token'),
    })
    expect(outcome(await grantor.at().refresh(CALENDAR, tokens.refresh_token))).toBe('200')
    expect(outcome(await join(tokens, { client: MAIL }))).toBe('200')
  })

  test("may use OpenID's names for the secret and the audience", async () => {
    const actor_token_type = 'urn:openid:params:token-type:device-secret'

    expect(outcome(await join(device, { actor_token_type, audience: grantor.at().issuer }))).toBe(
      '200',
    )
  })

  test.each([
    [{ client: WEB }, '400 unauthorized_client', 'for native clients'],
    [{ client: NATIVE }, '400 unauthorized_client', 'has the grant types'],
    [{ client: STRANGER }, '400 access_denied', 'is not assigned'],
    [{ audience: 'api://payroll' }, '400 invalid_target', 'audience'],
    [{ actor_token_type: undefined }, '400 invalid_request', 'actor_token_type'],
    [{ actor_token_type: tokenType('access_token') }, '400 invalid_request', 'actor_token_type'],
    [{ actor_token: undefined }, '400 invalid_request', "'actor_token' is missing"],
    [{ actor_token: `${'A'.repeat(43)}=` }, '400 invalid_request', 'No such device secret'],
    [{ subject_token: 'nonsense' }, '400 invalid_request', 'not a well-formed JWT'],
    [{ scope: 'payroll:read' }, '400 invalid_scope', 'does not exist'],
    [{ scope: 'photos:read' }, '400 consent_required', 'shows no page'],
  ])('is refused: %$ $2', async (fields, error, cause) => {
    expectRefusal(grantor, await join(device, fields), error, cause)
  })

  test('needs an ID token and a secret of one device at this server', async () => {
    const [other, elsewhere] = [await signIn(), await signIn('modern')]
    const mixed = async (changes, cause) =>
      expectRefusal(grantor, await join({ ...device, ...changes }), '400 invalid_request', cause)

    await mixed({ id_token: other.id_token }, 'not the device secret that the ID token')
    await mixed({ id_token: device.access_token }, 'It is an access token')
    await mixed({ id_token: elsewhere.id_token }, 'Its issuer is')
    await mixed({ device_secret: elsewhere.device_secret }, 'issued by the server modern')
  })
})

describe('the end of a device', () => {
  const revoke = (client, token, server = 'default') =>
    grantor.at(server).post('revoke', client, { token })
  const logOut = (agent, fields) => agent.open(`${grantor.at().base}/logout?${form(fields)}`)

  test("revoking the secret ends every app's tokens, and no other device's", async () => {
    const { first, state } = await twoApps()
    expect(await state()).toEqual(ALIVE)
    const response = await revoke(CALENDAR, first.device_secret)

    expect(await state()).toEqual(ENDED)
    expect(outcome(await join(first))).toBe('400 invalid_request')
    expect(outcome(await join(device))).toBe('200')
    expect(await eventsOf(grantor, response)).toMatchObject([
      {
        eventType: 'app.oauth2.as.token.revoke',
        target: [{ type: 'User' }, {}, { type: 'device_secret' }],
      },
    ])
  })

  test.each([
    ['default', WEB],
    ['default', NATIVE],
    ['modern', MAIL],
  ])('at %s, $1.id can neither see nor revoke the secret', async (server, client) => {
    expect(await activity(grantor.at(server), client, device.device_secret)).toEqual([false])
    expect(outcome(await revoke(client, device.device_secret, server))).toBe('200')
    expect(await activity(grantor.at(), MAIL, device.device_secret)).toEqual([true])
  })

  test("revoking one app's refresh token signs out that app alone", async () => {
    const { first, state } = await twoApps()
    await revoke(MAIL, first.refresh_token)

    expect(await state()).toEqual([true, false, false, true, true])
  })

  test("the reuse of one app's refresh token ends the device", async () => {
    const { second, state } = await twoApps()
    await grantor.at().refresh(CALENDAR, second.refresh_token)
    grantor.advance('1m')
    await grantor.at().refresh(CALENDAR, second.refresh_token)

    expect(await state()).toEqual(ENDED)
  })

  test('a code that is redeemed twice at once leaves no live secret', async () => {
    const { redeem } = await grantor.at().authorize({ client: MAIL, browser, scope: SCOPE })
    const { body } = (await Promise.all([redeem(), redeem()])).find(({ status }) => status === 200)

    expect(outcome(await join(body))).toBe('400 invalid_request')
  })

  test('no exchange slips past a revocation that it races with', async () => {
    const first = await signIn()
    const trade = () => join(first)
    const end = () => revoke(MAIL, first.device_secret)
    const racing = await Promise.all([trade().then(end), trade(), trade(), trade().then(trade)])
    const given = racing.flatMap(({ body }) => body?.refresh_token ?? [])

    expect(racing.filter(({ status }) => status >= 500)).toEqual([])
    expect(await activity(grantor.at(), CALENDAR, ...given)).not.toContain(true)
  })

  test.each([
    ['has kept', false],
    ['has revoked', true],
  ])(
    'taking back the consent to device_sso ends it, if the app %s its tokens',
    async (_, revokes) => {
      const at = grantor.at('modern')
      const first = { client: CALENDAR, browser, scope: SCOPE, prompt: 'consent' }
      const { device_secret, refresh_token } = await at.tokens(first)
      if (revokes) await at.post('revoke', CALENDAR, { token: refresh_token })
      const url = at.authorizeUrl(CALENDAR, {
        scope: SCOPE,
        prompt: 'consent',
        ...pkce().parameters,
      })
      const page = await browser.open(url)
      const [box] = Object.entries(formOn(page).fields).find(([, value]) => value === 'on')

      expect(await activity(at, MAIL, device_secret)).toEqual([true])
      await browser.submit(page, { decision: 'allow', [box]: undefined })
      expect(await activity(at, MAIL, device_secret)).toEqual([false])
    },
  )

  test("logout ends it only with the secret and that secret's ID token", async () => {
    const { first, second, state } = await twoApps()
    const { device_secret } = first
    const agent = new UserAgent()

    expect((await logOut(agent, { device_secret })).status).toBe(400)
    expect((await logOut(agent, { device_secret, id_token_hint: device.id_token })).status).toBe(
      400,
    )
    await logOut(agent, { id_token_hint: first.id_token })
    expect(await state()).toEqual(ALIVE)

    const [post_logout_redirect_uri] = CALENDAR.postLogoutRedirectUris
    const { params } = await logOut(browser, {
      device_secret,
      id_token_hint: second.id_token,
      post_logout_redirect_uri,
      state: 'bye',
    })
    expect(params).toEqual({ state: 'bye' })
    expect(await state()).toEqual(ENDED)
    expect(isSignInPage(await browser.open(grantor.at().authorizeUrl(PORTAL)))).toBe(true)
  })

  test('each exchange restarts its idle time, up to the end of the first refresh token', async () => {
    const first = await signIn()
    grantor.advance('6d')
    expect(outcome(await join(first))).toBe('200')
    grantor.advance('6d')
    const { body } = await join(first)
    grantor.advance('3d')

    expectRefusal(grantor, await join(first), '400 invalid_request', 'It expired')
    expect(outcome(await grantor.at().refresh(CALENDAR, body.refresh_token))).toBe(
      '400 invalid_grant',
    )
  })

  test('a secret that has idled out and been swept still signs its apps out', async () => {
    const first = await signIn()
    const refresh = async () => outcome(await grantor.at().refresh(MAIL, first.refresh_token))
    grantor.advance('5d')
    await refresh()
    grantor.advance('5d')
    await grantor.sweep()

    expectRefusal(grantor, await join(first), '400 invalid_request', 'No such device secret')
    expect(await refresh()).toBe('200')
    await logOut(new UserAgent(), {
      device_secret: first.device_secret,
      id_token_hint: first.id_token,
    })
    expect(await refresh()).toBe('400 invalid_grant')
  })

  test('suspending the user ends it for good', async () => {
    const { first, state } = await twoApps()
    await grantor.apply(config('suspended'))
    await grantor.apply(config())

    expect(await state()).toEqual(ENDED)
    expect(outcome(await join(first))).toBe('400 invalid_request')
  })
})
