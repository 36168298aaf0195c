import { readFileSync } from 'node:fs'

// A small org, in the shapes that Okta's API answers with.

const stamps = { created: '2024-03-01T10:00:00.000Z', lastUpdated: '2025-01-01T10:00:00.000Z' }
const active = { status: 'ACTIVE', ...stamps }

export const IDS = {
  everyone: '00gEveryone000000001',
  staff: '00gStaff000000000001',
  ada: '00uAda00000000000001',
  ben: '00uBen00000000000001',
  shop: '0oaShop0000000000001',
  builtIn: 'ausBuiltIn0000000001',
  orders: 'ausOrders00000000001',
}
export const SHOP_SECRET = `it's "the" shop's $\{secret} #0123456789`
export const CALLBACK = 'https://shop.example/callback'

const user = (id, login, rest = {}) => ({
  id,
  ...active,
  type: { id: 'oty1' },
  profile: { login, email: login, firstName: 'Zoë', lastName: "O'Neil", mobilePhone: null },
  credentials: { password: {}, provider: { type: 'OKTA', name: 'OKTA' } },
  ...rest,
})

const group = (id, name, type = 'OKTA_GROUP') => ({
  id,
  type,
  ...stamps,
  profile: { name, description: null },
})

const app = (id, label, oauthClient = {}, rest = {}) => ({
  id,
  name: 'oidc_client',
  label,
  ...active,
  signOnMode: 'OPENID_CONNECT',
  accessibility: { selfService: false, errorRedirectUrl: null, loginRedirectUrl: null },
  credentials: {
    userNameTemplate: { template: '${source.login}', type: 'BUILT_IN' },
    signing: { kid: 'k' },
    oauthClient: { client_id: id, token_endpoint_auth_method: 'client_secret_basic' },
  },
  settings: {
    app: {},
    oauthClient: {
      application_type: 'web',
      grant_types: ['authorization_code'],
      response_types: ['code'],
      redirect_uris: [CALLBACK],
      consent_method: 'TRUSTED',
      idp_initiated_login: { mode: 'DISABLED', default_scope: [] },
      network: { connection: 'ANYWHERE' },
      ...oauthClient,
    },
  },
  ...rest,
})

const server = (id, name, path) => ({
  id,
  name,
  ...active,
  audiences: [`api://${name}`],
  issuer: `https://example.okta.com/oauth2/${path}`,
  issuerMode: 'ORG_URL',
  credentials: { signing: { rotationMode: 'AUTO', kid: 'k', use: 'sig' } },
})

const scope = (id, name, system = false) => ({ id, name, system, consent: 'IMPLICIT' })

const claim = (id, name, value, rest = {}) => ({
  id,
  name,
  value,
  status: 'ACTIVE',
  claimType: 'RESOURCE',
  valueType: 'EXPRESSION',
  conditions: { scopes: [] },
  alwaysIncludeInToken: true,
  ...rest,
})

const policy = (id, name, priority, include) => ({
  id,
  name,
  priority,
  ...active,
  type: 'OAUTH_AUTHORIZATION_POLICY',
  conditions: { clients: { include } },
})

const rule = (id, name, priority, conditions = {}, token = {}) => ({
  id,
  name,
  priority,
  ...active,
  type: 'RESOURCE_ACCESS',
  conditions: {
    people: { users: { include: [], exclude: [] }, groups: { include: ['EVERYONE'], exclude: [] } },
    grantTypes: { include: ['authorization_code', 'interaction_code'] },
    scopes: { include: ['*'] },
    ...conditions,
  },
  actions: { token: { accessTokenLifetimeMinutes: 60, refreshTokenLifetimeMinutes: 0, ...token } },
})

const hook = (id, name, type) => ({
  id,
  name,
  type,
  ...active,
  version: '1.0.0',
  channel: {
    type: 'HTTP',
    version: '1.0.0',
    config: {
      uri: 'https://hooks.example/token',
      method: 'POST',
      headers: [],
      authScheme: { type: 'HEADER', key: 'Authorization' },
    },
  },
})

const provider = (id, name, type, protocol, policy) => ({
  id,
  name,
  type,
  ...active,
  protocol,
  policy: {
    provisioning: { action: 'AUTO', profileMaster: true, groups: { action: 'NONE' } },
    accountLink: { action: 'AUTO', filter: null },
    subject: { userNameTemplate: { template: 'idpuser.email' }, matchType: 'USERNAME' },
    maxClockSkew: 0,
    ...policy,
  },
})

const certificate = readFileSync(new URL('../../fixtures/partner-certificate.pem', import.meta.url))
const ORDERS = `/authorizationServers/${IDS.orders}`
const BUILT_IN = `/authorizationServers/${IDS.builtIn}`

/** By path under /api/v1. A list that is not here is empty. */
export const oktaObjects = () => ({
  '/users': [
    user(IDS.ada, 'ada@example.com'),
    user(IDS.ben, 'ben@example.com'),
    user('00uLocked', 'locked@example.com', { status: 'LOCKED_OUT' }),
    user('00uSocial', 'social@example.com', { credentials: { provider: { type: 'SOCIAL' } } }),
    user('00uGone', 'gone@example.com', { status: 'DEPROVISIONED' }),
  ],
  '/groups': [
    group('00gDirectory', 'staff', 'APP_GROUP'),
    group(IDS.everyone, 'Everyone', 'BUILT_IN'),
    group(IDS.staff, 'Staff'),
  ],
  [`/groups/${IDS.staff}/users`]: [{ id: IDS.ada }],
  '/groups/rules': [{ id: '0pr1', name: 'By department', ...active }],
  '/apps': [
    { id: '0oaConsole', name: 'saasure', label: 'Okta Admin Console', ...active },
    app(IDS.shop, 'Shop ${HOME}', { grant_types: ['authorization_code', 'interaction_code'] }),
    app('0oaOffice', 'Office only', { network: { connection: 'ZONE', include: ['nzo1'] } }),
    { id: '0oaWiki', name: 'wiki', label: 'Wiki \u001b[2J', signOnMode: 'SAML_2_0', ...active },
  ],
  [`/apps/${IDS.shop}/credentials/secrets`]: [
    { id: 'ocs1', status: 'INACTIVE', client_secret: 'a-secret-that-leaked-0123456789' },
    { id: 'ocs2', status: 'ACTIVE', client_secret: SHOP_SECRET },
  ],
  [`/apps/${IDS.shop}/groups`]: [{ id: IDS.staff }],
  [`/apps/${IDS.shop}/users`]: [
    { id: IDS.ada, scope: 'GROUP', credentials: { userName: 'ada@example.com' } },
    { id: IDS.ben, scope: 'USER', credentials: { userName: 'ben@example.com' } },
  ],
  '/apps/0oaOffice/credentials/secrets': 403,
  '/authorizationServers': [
    server(IDS.builtIn, 'default', 'default'),
    server(IDS.orders, 'orders', IDS.orders),
  ],
  [`${BUILT_IN}/policies`]: [policy('00pWiki', 'Wiki alone', 1, ['0oaWiki'])],
  [`${BUILT_IN}/policies/00pWiki/rules`]: [rule('0prAll', 'All', 1)],
  [`${ORDERS}/scopes`]: [
    scope('scp1', 'openid', true),
    scope('scp2', 'okta.myAccount.read', true),
    scope('scp3', 'orders:read'),
  ],
  [`${ORDERS}/claims`]: [
    claim('ocl1', 'sub', '(appuser != null) ? appuser.userName : app.clientId', { system: true }),
    claim('ocl2', 'everyone', `isMemberOfGroup("${IDS.everyone}")`),
    claim('ocl3', 'staff', `isMemberOfGroup("${IDS.staff}")`),
    claim('ocl4', 'boss', 'getManagerAppUser("active_directory", "google").firstName'),
  ],
  [`${ORDERS}/associatedServers`]: [server(IDS.builtIn, 'default', 'default')],
  [`${ORDERS}/policies`]: [policy('00pShop', 'Shop', 1, [IDS.shop, '0oaWiki'])],
  [`${ORDERS}/policies/00pShop/rules`]: [
    rule('0prRest', 'The rest', 3),
    rule('0prZone', 'In the office', 1, { network: { connection: 'ZONE' } }),
    rule(
      '0prBen',
      'Ben',
      2,
      { people: { users: { include: [IDS.ben] } } },
      { accessTokenLifetimeMinutes: 5 },
    ),
  ],
  '/inlineHooks': [
    hook('cal1', 'Enrich', 'com.okta.oauth2.tokens.transform'),
    hook('cal2', 'Vet', 'com.okta.user.pre-registration'),
  ],
  '/trustedOrigins': [
    { id: 'tos1', name: 'Shop', origin: 'https://shop.example', scopes: [{ type: 'CORS' }] },
  ],
  '/idps': [
    provider('0oaGoogle', 'Google', 'GOOGLE', {
      type: 'OIDC',
      scopes: ['profile', 'email', 'openid'],
      credentials: { client: { client_id: 'google-client', client_secret: 'google-secret' } },
    }),
    provider('0oaApple', 'Apple', 'APPLE', { type: 'OIDC', credentials: {} }),
    provider(
      '0oaPartner',
      'Partner',
      'SAML2',
      { type: 'SAML2', credentials: { trust: { issuer: 'urn:partner', kid: 'key-1' } } },
      {
        provisioning: { action: 'DISABLED' },
        subject: { userNameTemplate: { template: 'idpuser.subjectNameId' } },
      },
    ),
  ],
  '/idps/credentials/keys/key-1': { x5c: [String(certificate).replaceAll(/-.*-|\s/g, '')] },
  '/zones': 403,
})
