import { randomUUID } from 'node:crypto'
import { CIBA } from '../../support/ciba.ts'
import { ASSERTION_TYPE } from '../../support/client-keys.ts'
import { startDevice, TV } from '../../support/device.ts'
import { MFA_OOB, MFA_OTP, OOB, OTP } from '../../support/direct.ts'
import { serviceClient, TOKEN_EXCHANGE, tokenType } from '../../support/exchange.ts'
import { lastMessage } from '../../support/factors.ts'
import { basic, pkce } from '../../support/issuer.ts'
import { assertionXml, SAML_BEARER, signed } from '../../support/saml-provider.ts'
import { INITIAL_TOKEN, METADATA, registered } from '../../support/self-registration.ts'
import { JWT_BEARER } from '../../support/trusted-issuer.ts'
import { BODIES, PASSWORD } from './bodies.ts'
import { cookieOf } from './forms.ts'
import { encodeXml } from './saml-damage.ts'
import { KEY, signedJwt } from './wire.ts'

const CALLBACK = 'https://walk.test/callback'
const DIRECT = ['password', OTP, OOB, MFA_OTP, MFA_OOB]
const OTHERS = ['client_credentials', CIBA, TV.grantTypes[0], JWT_BEARER, SAML_BEARER]

export const CLIENT = serviceClient(
  'walker',
  ['authorization_code', 'refresh_token', TOKEN_EXCHANGE, ...DIRECT, ...OTHERS],
  {
    type: 'web',
    redirectUris: [CALLBACK],
    postLogoutRedirectUris: [CALLBACK],
    jwks: { keys: [KEY.jwk] },
    authMethod: 'client_secret_basic',
  },
)
export const KEYED = {
  id: 'keyed',
  type: 'service',
  authMethod: 'private_key_jwt',
  jwks: { keys: [KEY.jwk] },
}
export const STRICT = serviceClient('strict', DIRECT, { type: 'web', requireSecondFactor: true })

const SCOPE = 'openid offline_access weather:read'
const AUTHORIZATION = [
  ...['response_mode', 'nonce', 'prompt', 'max_age', 'login_hint', 'id_token_hint', 'acr_values'],
  ...['claims', 'resource', 'display', 'idp', 'idp_scope', 'sessionToken', 'dpop_jkt', 'request'],
  ...['request_uri', 'enroll_amr_values'],
]

const authorization = () => ({
  client_id: CLIENT.id,
  redirect_uri: CALLBACK,
  response_type: 'code',
  scope: SCOPE,
  state: 'some-state',
  ...pkce().parameters,
})

function jwt({ grantor }, claims, header = {}) {
  const iat = Math.floor(grantor.now() / 1000)
  const usual = { aud: grantor.at().issuer, jti: randomUUID(), iat, nbf: iat, exp: iat + 60 }
  return signedJwt({ alg: 'ES256', kid: KEY.kid, typ: 'JWT', ...header }, { ...usual, ...claims })
}

const byClient = (form, optional = [], client = CLIENT) => ({
  headers: { authorization: basic(client.id, client.secret) },
  form,
  optional: { form: optional },
})
const grant = (grant_type, form, client) =>
  byClient({ grant_type, scope: SCOPE, ...form }, ['resource', 'acr_values'], client)
const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } })

const flow = async (world) =>
  world.grantor
    .at()
    .authorize({ client: CLIENT, browser: await world.get('browser'), scope: SCOPE })
const tokens = (world) =>
  world.once('tokens', async () => (await (await flow(world)).redeem()).body)
const login = async (world) => (await world.get('credentials')).login
const post = async ({ grantor }, endpoint, form, client = CLIENT) =>
  (await grantor.at().post(endpoint, client, form)).body

async function mfaToken(world) {
  const form = { grant_type: 'password', username: await login(world), password: PASSWORD }
  return (await post(world, 'token', { ...form, scope: SCOPE }, STRICT)).mfa_token
}

async function challenge(world) {
  await world.get('emailFactor')
  return {
    mfa_token: await mfaToken(world),
    challenge_types_supported: MFA_OOB,
    channel_hint: 'email',
  }
}

async function primary(world) {
  await world.get('emailFactor')
  return { login_hint: await login(world), challenge_hint: OOB, channel_hint: 'email' }
}

const sentCode = ({ grantor }, { oob_code }) => ({
  oob_code,
  binding_code: lastMessage(grantor).code,
})

const GRANTS = {
  code: async (world) => byClient((await flow(world)).fields, ['resource', 'client_secret']),
  refresh: async (world) =>
    grant('refresh_token', { refresh_token: (await tokens(world)).refresh_token }),
  password: async (world) =>
    grant('password', { username: await login(world), password: PASSWORD }),
  'client assertion': (world) => ({
    form: {
      grant_type: 'client_credentials',
      scope: 'weather:read',
      client_assertion_type: ASSERTION_TYPE,
      client_assertion: jwt(world, { iss: KEYED.id, sub: KEYED.id }),
    },
  }),
  async DPoP(world) {
    const request = grant('client_credentials', { scope: 'weather:read' })
    const at = world.grantor.at()
    const proof = (nonce) =>
      jwt(world, { htm: 'POST', htu: `${at.base}/token`, nonce }, { typ: 'dpop+jwt', jwk: KEY.jwk })
    const { headers } = await at.post('token', CLIENT, request.form, { dpop: proof() })
    return { ...request, headers: { ...request.headers, dpop: proof(headers.get('dpop-nonce')) } }
  },
  async device(world) {
    const device = await startDevice(world.grantor.at(), SCOPE, CLIENT)
    const browser = await world.get('browser')
    const page = await browser.submit(await browser.open(device.verification_uri), {
      code: device.user_code,
    })
    await browser.submit(page, { decision: 'allow' })
    return byClient(device.fields)
  },
  async CIBA(world) {
    const asked = await post(world, 'bc/authorize', {
      scope: 'openid',
      login_hint: await login(world),
    })
    const browser = await world.get('browser')
    await browser.submit(await browser.open(lastMessage(world.grantor).link), { decision: 'allow' })
    return byClient({ grant_type: CIBA, auth_req_id: asked.auth_req_id })
  },
  exchange: async (world) =>
    byClient(
      {
        grant_type: TOKEN_EXCHANGE,
        subject_token: (await tokens(world)).access_token,
        subject_token_type: tokenType('access_token'),
        audience: 'api://default',
        scope: 'weather:read',
      },
      ['actor_token', 'actor_token_type', 'requested_token_type', 'resource'],
      EXCHANGER,
    ),
  JWT: (world) =>
    grant(JWT_BEARER, {
      scope: 'weather:read',
      assertion: jwt(world, { iss: 'ci', sub: 'deploy' }),
    }),
  async SAML({ grantor }) {
    const xml = await signed(assertionXml(grantor))
    return { ...grant(SAML_BEARER, { assertion: encodeXml(xml) }), xml }
  },
  OTP: async (world) =>
    grant(OTP, {
      login_hint: await login(world),
      otp: (await BODIES.verifyFactor(world)).passCode,
    }),
  OOB: async (world) =>
    grant(OOB, sentCode(world, await post(world, 'primary-authenticate', await primary(world)))),
  async 'OTP after a password'(world) {
    const { passCode } = await BODIES.verifyFactor(world)
    return grant(MFA_OTP, { otp: passCode, mfa_token: await mfaToken(world) }, STRICT)
  },
  async 'OOB after a password'(world) {
    const form = await challenge(world)
    const sent = sentCode(world, await post(world, 'challenge', form, STRICT))
    return grant(MFA_OOB, { ...sent, mfa_token: form.mfa_token }, STRICT)
  },
}

export const EXCHANGER = serviceClient('exchanger', [TOKEN_EXCHANGE])

const inBrowser =
  (part, fields, optional = []) =>
  async (world) => ({
    headers: cookieOf(await world.get('browser')),
    [part]: await fields(world),
    optional: { [part]: optional },
  })
const requestObject = (world) => ({
  client_id: CLIENT.id,
  request: jwt(world, {
    iss: CLIENT.id,
    ...authorization(),
    max_age: 600,
    claims: { id_token: { acr: { values: ['a'] } } },
  }),
})
const logout = async (world) => ({
  id_token_hint: (await tokens(world)).id_token,
  post_logout_redirect_uri: CALLBACK,
  state: 'some-state',
})
const aToken = async (world) =>
  byClient({ token: (await tokens(world)).refresh_token }, ['token_type_hint'])
const userinfo = async (world) => bearer((await tokens(world)).access_token)

async function ownRegistration(world) {
  const { id, information } = await world.once('registration', () =>
    registered(world.grantor.at('open'), {}, INITIAL_TOKEN),
  )
  return {
    params: { serverId: 'open', clientId: id },
    ...bearer(information.registration_access_token),
  }
}

/** Sound requests, by method and endpoint. Some endpoints have several kinds. */
export const OAUTH_REQUESTS = {
  'GET authorize': {
    plain: inBrowser('query', authorization, AUTHORIZATION),
    signed: inBrowser('query', requestObject),
  },
  'POST authorize': inBrowser('form', authorization),
  'POST par': () => byClient(authorization(), AUTHORIZATION),
  'POST device/authorize': () => byClient({ scope: SCOPE }, ['resource', 'acr_values']),
  'POST bc/authorize': async (world) =>
    byClient({ scope: 'openid', login_hint: await login(world) }, [
      'binding_message',
      'requested_expiry',
      'id_token_hint',
      'acr_values',
      'request',
    ]),
  'POST token': GRANTS,
  'POST primary-authenticate': async (world) => byClient(await primary(world)),
  'POST oob-authenticate': async (world) => byClient(await primary(world)),
  'POST challenge': async (world) => byClient(await challenge(world), [], STRICT),
  'GET userinfo': userinfo,
  'POST userinfo': userinfo,
  'POST introspect': aToken,
  'POST revoke': aToken,
  'POST revocations': () => byClient({}, ['cursor']),
  'GET keys': () => ({ optional: { query: ['client_id'] } }),
  'GET logout': inBrowser('query', logout, ['client_id']),
  'POST logout': inBrowser('form', logout),
  'POST register': () => ({
    params: { serverId: 'open' },
    json: { ...METADATA, scope: 'openid', response_types: ['code'], application_type: 'web' },
    optional: { json: [['jwks'], ['jwks_uri'], ['logo_uri'], ['post_logout_redirect_uris']] },
  }),
  'GET register/{clientId}': ownRegistration,
  'DELETE register/{clientId}': ownRegistration,
  async 'PUT register/{clientId}'(world) {
    const request = await ownRegistration(world)
    return { ...request, json: { ...METADATA, client_id: request.params.clientId } }
  },
}
