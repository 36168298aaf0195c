import { setTimeout as sleep } from 'node:timers/promises'
import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { authn, passwordGrant, sessionTokenOf } from '../support/authn.ts'
import { activity, NATIVE, outcome } from '../support/back-channel.ts'
import { ask, CIBA, DESK, follow } from '../support/ciba.ts'
import { askWith, assertionBy, clientKey } from '../support/client-keys.ts'
import { faultsOf, logOf, tally, timeOf, times, useCluster } from '../support/cluster.ts'
import { createService, machineToken, OFFLINE, smallExample } from '../support/cluster-example.ts'
import { decide, startDevice, TV } from '../support/device.ts'
import { claimsOf, DIRECT, MFA_OOB, OOB, OTP } from '../support/direct.ts'
import { dpopKey } from '../support/dpop-caller.ts'
import { ADA, BEN, CLEO, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { serviceClient, TOKEN_EXCHANGE, tokenType } from '../support/exchange.ts'
import { titleOf, totpCode } from '../support/factors.ts'
import { fieldsOf, HYBRID } from '../support/front-channel.ts'
import { useHookService } from '../support/hook-service.ts'
import { listeningClient, signedInTo, told } from '../support/logout.ts'
import { startMailServer } from '../support/mail-server.ts'
import { Api } from '../support/management.ts'
import { Passkey } from '../support/passkey.ts'
import { startPgBouncer } from '../support/pgbouncer.ts'
import { freePort } from '../support/ports.ts'
import { pgbouncerPath } from '../support/programs.ts'
import { assertionXml, PARTNER, SAML_BEARER, signed, tradeSaml } from '../support/saml-provider.ts'
import { linkOn, NEW_PASSWORD, signInPage } from '../support/self-service.ts'
import { claimsAfter, signInWith, useMockProviders } from '../support/social-provider.ts'
import { engine } from '../support/storage.ts'
import { issuerKey, JWT_BEARER, tradeJwt } from '../support/trusted-issuer.ts'
import { form, isConsentPage, send, UserAgent } from '../support/user-agent.ts'
import { arrive, enrolling, walk } from '../support/walk.ts'

const [gateway, app] = [await useHookService(), await useHookService()]
const providers = await useMockProviders(Date.now)
const [ownKey, partnerKey] = [clientKey('own'), await issuerKey()]
const mailPort = await freePort()

const KEYED = { id: 'keyed', type: 'service', authMethod: 'private_key_jwt' }
const BROKER = serviceClient('broker', [JWT_BEARER, SAML_BEARER, TOKEN_EXCHANGE])
const SUITE = { ...NATIVE, grantTypes: ['authorization_code', 'refresh_token', TOKEN_EXCHANGE] }
const BOUND = { ...SERVICE, id: 'bound', dpop: true }
const LISTENER = listeningClient('listener', app)

/** A user for each use of a second factor, since a code works once and failures are counted. */
const user = (name, more) => ({ login: `${name}@example.com`, password: ADA.password, ...more })
const withApp = (name) => user(name, { totpSecret: CLEO.totpSecret })
const withPhone = (name) => user(name, { otpPhone: '+1 415 555 0100' })
const USERS = {
  page: withApp('page'),
  authn: withApp('authn'),
  racer: withApp('racer'),
  texted: withPhone('texted'),
  textedRacer: withPhone('texted-racer'),
  passkey: user('passkey'),
  pushed: user('pushed'),
  forgetful: user('forgetful'),
  root: user('root', { admin: true }),
}

const config = smallExample({
  users: Object.values(USERS),
  clients: [
    ...[TV, DESK, DIRECT, HYBRID, BROKER, SUITE, BOUND, LISTENER],
    { ...KEYED, jwks: { keys: [ownKey.jwk] } },
  ],
  server: { audience: 'api://default' },
  identityProviders: [{ ...PARTNER, clients: [BROKER.id] }, providers.entry('social')],
  trustedIssuers: [
    {
      name: 'ci',
      issuer: 'ci',
      jwks: partnerKey.jwks,
      allow: [{ client: BROKER.id, claims: { sub: 'job' } }],
    },
  ],
  delivery: {
    email: { from: 'login@example.com', host: '127.0.0.1', port: mailPort },
    gateway: { url: gateway.url, secret: 's'.repeat(32), channels: ['sms', 'push'] },
  },
  registration: { enabled: true },
  secondFactor: { requiredForAdministrators: false },
  outbound: { allow: ['127.0.0.1'] },
})

async function nextOf(read) {
  await expect.poll(read, { interval: 10 }).toBeDefined()
  return read()
}
const sentTo = ({ login }) =>
  nextOf(() => gateway.calls.findLast(({ json }) => json.user.login === login)?.json)
const linkIn = async (mails) => /http\S+/.exec((await nextOf(() => mails[0])).text)[0]
const startMail = async () => (await startMailServer({ authOptional: true }, mailPort)).mails

const canPool = engine() === 'postgres' && pgbouncerPath

describe.each(['directly', ...(canPool ? ['through PgBouncer'] : [])])('three nodes, %s', (way) => {
  const cluster = useCluster()
  const token = (client, fields) => cluster.at().post('token', client, fields)
  const jwt = () => partnerKey.sign(cluster, { iss: 'ci', sub: 'job' })
  const text = async (to) => {
    const fields = { login_hint: to.login, channel_hint: 'sms', challenge_hint: OOB }
    const { oob_code } = (await cluster.at().post('primary-authenticate', DIRECT, fields)).body
    return { grant_type: OOB, oob_code, binding_code: (await sentTo(to)).code, scope: 'openid' }
  }

  beforeAll(async () => {
    await cluster.prepare(config)
    if (way !== 'directly') {
      const bouncer = cluster.own(await startPgBouncer(cluster.storage.location.url))
      cluster.flags = ['--database-url', bouncer.url]
    }
    await cluster.startNodes(3)
  })

  test('start together on an empty database, set it up once, and agree on their keys', async () => {
    for (const server of ['default', 'org']) {
      const keysAt = async (node) => (await send(`${node.at(server).base}/keys`)).body.keys
      const [first, ...others] = await Promise.all(cluster.nodes.map(keysAt))
      expect(first, 'the current and the next key').toHaveLength(2)
      expect(others).toEqual([first, first])
    }
    expect(await new Api(cluster).all('/users')).toHaveLength(config.users.length)
  })

  describe('with each request sent to another node', () => {
    test('sign-in, consent, code, userinfo, refresh and revocation', async () => {
      const at = cluster.at()
      const tokens = await at.tokens({ scope: OFFLINE })
      const keys = createRemoteJWKSet(new URL(`${at.base}/keys`))
      const { payload } = await jwtVerify(tokens.id_token, keys, { issuer: at.issuer })
      expect((await at.userinfo(tokens.access_token)).body.sub).toBe(payload.sub)
      const { access_token, refresh_token } = (await at.refresh(WEB_APP, tokens.refresh_token)).body
      expect(await activity(at, WEB_APP, access_token)).toEqual([true])
      await at.post('revoke', WEB_APP, { token: refresh_token })
      expect(await activity(at, WEB_APP, access_token, refresh_token)).toEqual([false, false])

      const pathsAt = (node) => logOf(node).map(({ path }) => path)
      const hasServed = (node) => pathsAt(node).some((path) => /signin|token|consent/.test(path))
      await expect.poll(() => cluster.nodes.map(hasServed)).toEqual([true, true, true])
    })

    test('a pushed request, the hybrid flow and silent renewal', async () => {
      const at = cluster.at()
      const browser = new UserAgent()
      const asked = { response_type: 'code id_token', response_mode: 'form_post', nonce: 'n' }
      const fields = Object.fromEntries(new URL(at.authorizeUrl(HYBRID, asked)).searchParams)
      const { request_uri } = (await at.post('par', HYBRID, fields)).body
      const url = `${at.base}/authorize?${form({ client_id: HYBRID.id, request_uri })}`
      const { code } = fieldsOf(await browser.signIn(await browser.open(url), ADA))
      const redeeming = { grant_type: 'authorization_code', redirect_uri: fields.redirect_uri }
      expect(outcome(await token(HYBRID, { ...redeeming, code }))).toBe('200')
      expect(await at.tokens({ browser, client: SPA, prompt: 'none' })).toHaveProperty('id_token')
    })

    test('the device flow', async () => {
      const device = await startDevice(cluster.at())
      await decide(new UserAgent(), device, 'allow')
      expect(outcome(await device.poll())).toBe('200')
    })

    test('CIBA', async () => {
      const { auth_req_id } = (await ask(cluster.at())).body
      const browser = new UserAgent()
      await browser.submit(await follow(browser, (await sentTo(ADA)).link), { decision: 'allow' })
      expect(outcome(await token(DESK, { grant_type: CIBA, auth_req_id }))).toBe('200')
    })

    test("DPoP, with another node's nonce", async () => {
      const key = await dpopKey()
      const prove = async (nonce) => {
        const claims = { htm: 'POST', htu: `${cluster.at().base}/token`, ath: undefined, nonce }
        const fields = { grant_type: 'client_credentials', scope: 'weather:read' }
        return cluster.at().post('token', BOUND, fields, {
          dpop: await key.prove('', claims),
        })
      }
      const nonce = (await prove()).headers.get('dpop-nonce')
      expect((await prove(nonce)).body.token_type).toBe('DPoP')
    })

    test('token exchange and native SSO', async () => {
      const first = await cluster.at().tokens({ client: SUITE, scope: `${OFFLINE} device_sso` })
      const exchange = { grant_type: TOKEN_EXCHANGE, audience: 'api://default' }
      const onBehalf = await token(BROKER, {
        ...exchange,
        subject_token_type: tokenType('access_token'),
        subject_token: first.access_token,
        scope: 'weather:read',
      })
      const nextApp = await token(SUITE, {
        ...exchange,
        subject_token_type: tokenType('id_token'),
        subject_token: first.id_token,
        actor_token_type: 'urn:x-oath:params:oauth:token-type:device-secret',
        actor_token: first.device_secret,
        scope: 'openid',
      })
      expect([onBehalf, nextApp].map(outcome)).toEqual(['200', '200'])
    })

    test('a second factor on the pages: an app, a text, a passkey and a push', async () => {
      const byApp = await walk(cluster, USERS.page)
      await byApp.enterTotp()
      const byText = await walk(cluster, USERS.texted)
      await byText.send('sms')
      await byText.submit({ code: (await sentTo(USERS.texted)).code })

      const passkey = new Passkey()
      const setup = await walk(cluster, USERS.passkey, enrolling('pop'))
      await setup.submit(passkey.create(setup.page))
      const byPasskey = await arrive(cluster)
      await byPasskey.usePasskey(passkey)

      const phone = new UserAgent()
      const enrolment = { ...enrolling('okta_verify'), browser: phone }
      await (await walk(cluster, USERS.pushed, enrolment)).submit()
      const byPush = await walk(cluster, USERS.pushed)
      await byPush.send('push')
      const [, code] = /id="number"[^>]*>(\d+)/.exec(byPush.page.text)
      await phone.submit(await phone.open(`${cluster.url}/approvals`), { decision: 'allow', code })
      await byPush.open()

      for (const [amr, signIn] of Object.entries({
        otp: byApp,
        sms: byText,
        pop: byPasskey,
        swk: byPush,
      })) {
        if (isConsentPage(signIn.page)) await signIn.submit({ decision: 'allow' })
        expect((await signIn.claims()).amr).toContain(amr)
      }
    })

    test('direct authentication with a password and a text', async () => {
      const to = USERS.texted
      const { mfa_token } = (await passwordGrant(cluster.at(), to, 'openid', DIRECT)).body
      const challenge = { mfa_token, channel_hint: 'sms', challenge_types_supported: MFA_OOB }
      const { oob_code } = (await cluster.at().post('challenge', DIRECT, challenge)).body
      const answer = { mfa_token, oob_code, binding_code: (await sentTo(to)).code }
      expect(claimsOf(await token(DIRECT, { grant_type: MFA_OOB, ...answer })).amr).toContain('mfa')
    })

    test('the Authentication API and its session token', async () => {
      const { stateToken, _embedded } = (await authn(cluster, USERS.authn)).body
      const passCode = totpCode(cluster, CLEO.totpSecret)
      const { sessionToken } = await new Api(cluster, null).ok(
        'POST',
        _embedded.factors[0]._links.verify.href,
        { stateToken, passCode },
      )
      const { id_token } = await cluster.at().tokens({ client: SPA, sessionToken, prompt: 'none' })
      expect(decodeJwt(id_token).amr).toContain('mfa')
    })

    test('social login', async () => {
      const done = await signInWith(cluster, 'social')
      expect((await claimsAfter(cluster, done)).email).toBe(providers.user.email)
    })

    test('a password reset and a registration', async () => {
      const mails = await startMail()
      const browser = new UserAgent()
      const openMailed = async (words, username) => {
        const page = await browser.open(linkOn(await signInPage(cluster, browser), words))
        await browser.submit(page, { username })
        return browser.open(await linkIn(mails))
      }
      const chosen = { password: NEW_PASSWORD }
      const newcomer = user('newcomer', chosen)
      const details = { firstName: 'New', lastName: 'Comer', ...chosen }
      await browser.submit(await openMailed('Create an account', newcomer.login), details)
      mails.length = 0
      browser.cookies.clear()
      const reset = await openMailed('Forgot', USERS.forgetful.login)
      await browser.submit(await browser.submit(reset), chosen)

      for (const account of [newcomer, { ...USERS.forgetful, ...chosen }]) {
        expect((await authn(cluster, account)).body.status).toBe('SUCCESS')
      }
    })

    test('the account pages and the console', async () => {
      const browser = new UserAgent()
      const account = await browser.signIn(await browser.open(`${cluster.url}/account`), USERS.root)
      expect(account.text).toContain(USERS.root.login)
      const admin = await browser.open(`${cluster.url}/admin/api-tokens`)
      expect([admin.status, titleOf(admin)]).toEqual([200, expect.not.stringContaining('Sign')])
    })

    test('logout, of which one node tells the app', async () => {
      const { browser, logOut, sub, sid } = await signedInTo(cluster.at(), [LISTENER])
      await logOut()
      const again = await browser.open(cluster.at().authorizeUrl(LISTENER, { prompt: 'none' }))
      expect(again.params.error).toBe('login_required')
      await expect.poll(() => told(app)).toEqual([{ aud: LISTENER.id, sub, sid }])
    })
  })

  test('a change on one node reaches the others within a second', async ({ annotate }) => {
    const api = new Api(cluster.nodes[0])
    const outcomes = async (client) =>
      (await Promise.all(cluster.nodes.map((node) => machineToken(node, client)))).map(outcome)
    const client = await createService(api)
    expect(await outcomes(client)).toEqual(times(3, () => '200'))

    await api.ok('POST', `/apps/${client.id}/lifecycle/deactivate`)
    const allRefuse = times(3, () => '401 invalid_client')
    const wait = () => expect.poll(() => outcomes(client), { interval: 20 }).toEqual(allRefuse)
    await annotate(`It took ${await timeOf(wait)} ms.`)

    // On PostgreSQL no cache answers when it is older than that, however slow the machine is.
    if (engine() !== 'postgres') return
    await api.ok('POST', `/apps/${client.id}/lifecycle/activate`)
    await sleep(1000)
    expect(await outcomes(client)).toEqual(times(3, () => '200'))
  })

  /** Each returns a request that may succeed once. */
  const ONE_TIME = {
    async 'an authorization code'() {
      return (await cluster.at().authorize({ user: BEN })).redeem
    },
    async 'a device code'() {
      const device = await startDevice(cluster.at())
      await decide(new UserAgent(), device, 'allow')
      return device.poll
    },
    async 'a client assertion'() {
      const credentials = await assertionBy(cluster, KEYED, ownKey)
      return () => askWith(cluster.at(), credentials)
    },
    async 'a JWT assertion'() {
      const assertion = await jwt()
      return () => tradeJwt(cluster.at(), BROKER, assertion)
    },
    async 'a SAML assertion'() {
      const assertion = await signed(assertionXml(cluster))
      return () => tradeSaml(cluster.at(), BROKER, assertion)
    },
    async "an app's one-time password"() {
      const otp = totpCode(cluster, CLEO.totpSecret)
      return () => token(DIRECT, { grant_type: OTP, login_hint: 'racer', otp, scope: 'openid' })
    },
    async 'a texted one-time password'() {
      const fields = await text(USERS.textedRacer)
      return () => token(DIRECT, fields)
    },
  }

  test('of 50 parallel uses of a session token, exactly one wins', async () => {
    const sessionToken = await sessionTokenOf(cluster, BEN)
    const use = () => cluster.at().authorize({ client: SPA, sessionToken, prompt: 'none' })
    const errors = (await Promise.all(times(50, use))).map(({ params }) => params.error ?? 'none')
    expect(tally(errors)).toEqual({ none: 1, login_required: 49 })
  })

  test.each(Object.keys(ONE_TIME))('of 50 parallel uses of %s, exactly one wins', async (name) => {
    const use = await ONE_TIME[name]()
    const answers = await Promise.all(times(50, () => use()))
    const kinds = answers.map(({ status }) => `${Math.floor(status / 100)}xx`)
    expect(tally(kinds)).toEqual({ '2xx': 1, '4xx': 49 })
  })

  test('log no fault through all this, and stop cleanly', async () => {
    const nodes = [...cluster.nodes]
    expect(await Promise.all(nodes.map((node) => node.stop()))).toEqual([0, 0, 0])
    expect(nodes.flatMap(faultsOf)).toEqual([])
  })
})
