import { CALLBACK } from '../../support/apps.ts'
import { send, UserAgent } from '../../support/user-agent.ts'
import { BODIES, PASSWORD } from './bodies.ts'
import { cookieOf } from './forms.ts'

const APP = '/apps/{app}'
const SERVER = '/authorizationServers/{server}'

const posted = (path, body) => (world) => world.call('POST', path, body)
const first = (path) => async (world) => (await world.call('GET', path))[0]
/** The thing `name`, once a call has been made. */
const after = (name, method, path, body) => async (world) => {
  await world.call(method, path, body)
  return world.get(name)
}

/** How each thing is made. In a path, `{name}` is the id of another. */
const THINGS = {
  apiToken: posted('/api-tokens'),
  app: posted('/apps'),
  secret: posted(`${APP}/credentials/secrets`),
  jwk: posted(`${APP}/credentials/jwks`),
  appGrant: posted(`${APP}/grants`),
  clientRole: posted('/oauth2/v1/clients/{app}/roles'),
  server: posted('/authorizationServers'),
  scope: posted(`${SERVER}/scopes`),
  claim: posted(`${SERVER}/claims`),
  policy: posted(`${SERVER}/policies`),
  secondPolicy: posted(`${SERVER}/policies`),
  secondRule: posted(`${SERVER}/policies/{policy}/rules`),
  rule: posted(`${SERVER}/policies/{policy}/rules`),
  signingKey: first(`${SERVER}/credentials/keys`),
  trustedServer: async (world) => (await world.call('POST', `${SERVER}/associatedServers`))[0],
  idp: posted('/idps'),
  async certificate(world) {
    const [own] = BODIES.keys().x5c
    const known = await world.call('GET', '/idps/credentials/keys')
    return known.find(({ x5c }) => x5c[0] === own) ?? world.call('POST', '/idps/credentials/keys')
  },
  mapping: first('/mappings?sourceId={idp}'),
  hook: posted('/inlineHooks'),
  origin: posted('/trustedOrigins'),
  group: posted('/groups'),
  user: posted('/users'),
  stagedUser: posted('/users?activate=false'),
  invitedUser: posted('/users', () => ({ profile: BODIES.users().profile })),
  userRole: posted('/users/{user}/roles'),
  emailFactor: posted('/users/{user}/factors?activate=true', async (world) => ({
    factorType: 'email',
    provider: 'OKTA',
    profile: { email: (await world.get('user')).profile.email },
  })),
  newFactor: posted('/users/{user}/factors'),
  factor: after(
    'newFactor',
    'POST',
    '/users/{user}/factors/{newFactor}/lifecycle/activate',
    BODIES.activateFactor,
  ),
  member: after('user', 'PUT', '/groups/{group}/users/{user}', () => undefined),
  assignee: after('user', 'POST', `${APP}/users`, BODIES.assignUserToApplication),
  assignedGroup: after('group', 'PUT', `${APP}/groups/{group}`, () => ({})),
  linkedUser: after('user', 'POST', '/idps/{idp}/users/{user}', BODIES.linkUserToIdentityProvider),
  consent: async (world) => (await world.get('signIn')) && first('/users/{user}/grants')(world),
  refreshToken: async (world) => (await world.get('signIn')) && first(`${APP}/tokens`)(world),

  credentials: async (world) => ({
    login: (await world.get('user')).profile.login,
    password: PASSWORD,
  }),
  /** The user's browser, with a session. */
  async browser(world) {
    const browser = new UserAgent()
    const page = await browser.open(`${world.grantor.url}/account`)
    await browser.signIn(page, await world.get('credentials'))
    return browser
  },
  async signIn(world) {
    await world.get('assignee')
    const { id, credentials } = await world.get('app')
    const client = { id, secret: credentials.oauthClient.client_secret, redirectUris: [CALLBACK] }
    const browser = await world.get('browser')
    return world.grantor
      .at()
      .tokens({ client, browser, scope: 'openid offline_access photos:read' })
  },
  async session(world) {
    const headers = cookieOf(await world.get('browser'))
    return (await send(`${world.grantor.url}/api/v1/sessions/me`, { headers })).body
  },
}

/** Real things for requests to name. Each is made when first needed, and again after `forget`. */
export class World {
  #things = new Map()

  /** `site` is the URL of the test's own service, for whatever the server may call. */
  constructor(
    readonly grantor,
    readonly api,
    readonly site,
  ) {}

  get(name) {
    return this.once(name, THINGS[name])
  }

  once(name, make) {
    if (!this.#things.has(name)) this.#things.set(name, make(this))
    return this.#things.get(name)
  }

  async id(name) {
    const thing = await this.get(name)
    return thing.id ?? thing.kid
  }

  /** `step` is the name of a thing to make, or a path to post to. */
  take(step) {
    if (!step.startsWith('/')) return this.get(step)
    return this.once(step, () => this.call('POST', step, () => undefined))
  }

  forget() {
    this.#things.clear()
  }

  async call(method, template, body = BODIES[/(\w[\w-]*)(\?.*)?$/.exec(template)?.[1]]) {
    let path = template
    for (const [mark, name] of template.matchAll(/\{(\w+)\}/g)) {
      path = path.replace(mark, await this.id(name))
    }
    return this.api.ok(method, path, method === 'GET' ? undefined : await body?.(this))
  }
}
