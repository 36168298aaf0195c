import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { sessionTokenOf } from '../support/authn.ts'
import { DESK, startRequest } from '../support/ciba.ts'
import { enterCode, startDevice } from '../support/device.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, BEN, CLEO, SERVICE, WEB_APP } from '../support/example.ts'
import { TOKEN_EXCHANGE } from '../support/exchange.ts'
import { lastMessage } from '../support/factors.ts'
import { API_TOKEN, useManagedGrantor } from '../support/management.ts'
import { INITIAL_TOKEN, openServer, registered } from '../support/self-registration.ts'
import { askForLink } from '../support/self-service.ts'
import { UserAgent } from '../support/user-agent.ts'
import { arrive, enrolling, factorExample, walk } from '../support/walk.ts'

const UNUSED = 'http://127.0.0.1/never-called'
const marker = (kind) => `the-marker-of-${kind}-0123456789abcdef`
const PHONE_APP = {
  id: 'phone',
  type: 'native',
  redirectUris: ['http://127.0.0.1/callback'],
  grantTypes: ['authorization_code', 'refresh_token', TOKEN_EXCHANGE],
}

const config = factorExample((config) => {
  config.clients.push(DESK, PHONE_APP)
  config.authorizationServers.push(openServer('open', { initialAccessTokens: [INITIAL_TOKEN] }))
  config.hooks = [{ name: 'Unused', url: UNUSED, headers: { key: marker('hook') } }]
  config.identityProviders = [
    {
      name: 'Unused',
      type: 'google',
      logins: ['*@example.org'],
      clientId: 'id',
      clientSecret: marker('provider'),
    },
  ]
  config.delivery = { gateway: { url: UNUSED, secret: marker('gateway'), channels: ['voice'] } }
})

const { grantor, api } = useManagedGrantor(config, { development: true })

const parameterOf = (link, name) => new URL(link).searchParams.get(name)

/** Each makes secrets of one kind, and leaves them unspent. */
const KINDS = {
  passwords: () => [ADA.password],
  'private keys': () =>
    grantor
      .at()
      .tokens()
      .then(() => ['PRIVATE KEY', '"d":']),
  'client secrets': () => [SERVICE.secret, WEB_APP.secret],
  'secrets of hooks, providers and gateways': () => ['hook', 'provider', 'gateway'].map(marker),
  'TOTP keys': () => [CLEO.totpSecret],
  async 'imported password hashes'() {
    const value = createHash('sha256').update(marker('password')).digest('base64')
    const credentials = { password: { hash: { algorithm: 'SHA-256', value } } }
    await api.ok('POST', '/users', { profile: { login: 'imported@example.com' }, credentials })
    return [value]
  },
  'API tokens': async () => [API_TOKEN, (await api.ok('POST', '/api-tokens', { name: 'A' })).token],
  async 'registration tokens'() {
    const { information } = await registered(grantor.at('open'), {}, INITIAL_TOKEN)
    return [INITIAL_TOKEN, information.registration_access_token]
  },
  async 'sign-in attempts'() {
    const { attempt, browser } = await arrive(grantor)
    return [attempt, ...browser.cookies.values()]
  },
  async 'codes and session cookies'() {
    const { fields, browser } = await grantor.at().authorize()
    return [fields.code, ...browser.cookies.values()]
  },
  async 'refresh tokens and device secrets'() {
    const scope = 'openid offline_access device_sso'
    const first = await grantor.at().tokens({ client: PHONE_APP, scope })
    const second = (await grantor.at().refresh(PHONE_APP, first.refresh_token)).body
    return [first.refresh_token, first.device_secret, second.refresh_token, second.access_token]
  },
  async 'pushed requests'() {
    const { searchParams } = new URL(grantor.at().authorizeUrl(WEB_APP))
    const { body } = await grantor.at().post('par', WEB_APP, Object.fromEntries(searchParams))
    return [body.request_uri.split(':').at(-1)]
  },
  async 'device codes'() {
    const { device_code, user_code, verification_uri } = await startDevice(grantor.at())
    await enterCode(new UserAgent(), verification_uri, user_code)
    return [device_code, user_code, user_code.replace('-', '')]
  },
  'backchannel requests': async () => [(await startRequest(grantor)).auth_req_id],
  'session tokens': async () => [await sessionTokenOf(grantor, ADA)],
  async 'password links'() {
    return [parameterOf((await askForLink(grantor, 'Forgot', ADA.login)).link, 'token')]
  },
  async 'sent codes'() {
    await (await walk(grantor, CLEO)).send('email')
    return [`"${lastMessage(grantor).code}"`]
  },
  async 'recovery codes and the cookie for pushes'() {
    const ben = await walk(grantor, BEN, enrolling('okta_verify'))
    await ben.submit()
    expect(ben.recoveryCodes).toHaveLength(10)
    const codes = ben.recoveryCodes.flatMap((code) => [code, code.replaceAll(/\W/g, '')])
    return [...codes, ...ben.browser.cookies.values()]
  },
}

/** Also as it reads once decoded, since an encoding hides nothing. */
function readingsOf(value) {
  const text = String(value)
  const words = text.match(/[\w+/-]{8,}/g) ?? []
  const decoded = words.flatMap((word) => [Buffer.from(word, 'base64'), Buffer.from(word, 'hex')])
  return [text, ...decoded].join(' ').toLowerCase()
}

test.each(Object.keys(KINDS))('the database holds no readable %s', async (kind) => {
  const secrets = (await KINDS[kind]()).map((secret) => secret.toLowerCase())
  await grantor.server.services.audit.flush()

  const places = Object.entries(await dumpTables(grantor.queries)).flatMap(([table, rows]) =>
    rows
      .flatMap((row) => Object.entries(row))
      .map(([column, value]) => [column, readingsOf(value)])
      .filter(([, text]) => secrets.some((secret) => text.includes(secret)))
      .map(([column]) => `${table}.${column}`),
  )
  expect([...new Set(places)]).toEqual([])
})
