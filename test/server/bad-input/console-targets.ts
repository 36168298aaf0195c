import { PAGES } from '../../../src/console/sections.ts'
import { CALLBACK } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { INACTIVE, needsOf, paramsOf } from './api-targets.ts'
import { PASSWORD, SECRET, word } from './bodies.ts'
import { cookieOf, formRequest } from './forms.ts'

const QUERY = [
  'after',
  'at',
  'client',
  'flash',
  'grant',
  'period',
  'q',
  'server',
  'status',
  'type',
  'user',
]

/** What is typed into a blank field of this name. */
function typed({ site }) {
  return {
    name: word(),
    id: word(),
    login: `${word()}@example.com`,
    email: `${word()}@example.com`,
    password: PASSWORD,
    firstName: 'Wal',
    lastName: 'Ker',
    audience: 'api://walk',
    value: '"gold"',
    url: `${site}/hook`,
    origin: `https://${word()}.test`,
    issuer: `${site}/${word()}`,
    clientId: 'grantor',
    clientSecret: SECRET,
    redirectUris: CALLBACK,
    logins: '*',
    jwks: JSON.stringify(clientKey(word()).jwk),
  }
}

const USUAL_PARAMS = { type: () => 'oidc', clientId: (world) => world.id('app') }
const lastChange = ({ grantor }) =>
  grantor.requests.findLast(({ status }) => status === 303).requestId

/** The API shows it with Okta's prefix. */
async function storedFactorId(world) {
  const { factors, queries } = world.grantor.server.services
  const held = await factors.ofUser(queries, await world.id('user'))
  return held.find(({ type }) => type === 'totp').id
}

/** What a page or form needs in order to be there. The first that fits counts. */
const NEEDS = [
  [/requests/, { instead: { id: lastChange } }],
  [/people.*groupId/, { before: ['member'] }],
  [/grants/, { before: ['signIn'] }],
  [/factors/, { before: ['factor'], instead: { factorId: storedFactorId } }],
  [/demote/, { before: ['userRole'] }],
  [/^activate \S+people/, { instead: { id: 'stagedUser' } }],
  [/^unsuspend/, { before: ['/users/{user}/lifecycle/suspend'] }],
  [/people.*delete/, INACTIVE.user],
  [/^activateSecret|secrets.*delete/, INACTIVE.secret],
  [/^activateKey|apps.*keys.*delete/, INACTIVE.jwk],
  [/^activate \S+apps/, INACTIVE.app],
  [/^activate \S+servers/, INACTIVE.server],
  [/^activate \S+providers/, INACTIVE.idp],
  [/^activate \S+hooks|hooks.*delete/, INACTIVE.hook],
  [/^activate \S+origins/, INACTIVE.origin],
  [/^create \S+apps/, { query: '?type=web' }],
  [/^move/, { before: ['rule', 'secondRule', 'secondPolicy'] }],
  [/providers/, { typed: { login: undefined, email: undefined } }],
]

/** Actions that pages offer only in states that are hard to reach. Each is posted with these fields. */
const UNOFFERED = {
  unlock: () => ({}),
  addScope: async (world) => ({ server: await world.id('server'), name: word() }),
  addPolicy: async (world) => ({ server: await world.id('server'), scopes: 'openid' }),
  trySaved: async (world) => ({
    user: (await world.get('credentials')).login,
    client: await world.id('app'),
  }),
}

/** Each page, and each action of each. */
export function consoleTargets(admin) {
  return PAGES.flatMap(({ path, actions = {} }) =>
    ['GET', ...Object.keys(actions)].map((action) => {
      const name = `${action} ${path}`
      return { name, prepare: (world) => prepare(world, admin, path, action, needsOf(name, NEEDS)) }
    }),
  )
}

async function prepare(world, admin, path, action, needs) {
  for (const step of needs.before ?? []) await world.take(step)
  const params = await paramsOf(world, path, { ...USUAL_PARAMS, ...needs.instead })
  if (action === 'GET') {
    const isList = !path.includes('{') || /(preview|add|assignments)$/.test(path)
    return {
      method: 'GET',
      path,
      params,
      headers: cookieOf(admin),
      optional: { query: isList ? QUERY : [] },
    }
  }

  const formAt = async (address, name) => {
    const page = await world.once(address, () => admin.open(world.grantor.url + address))
    const marker = `name="_action" value="${name}"`
    return {
      ...formRequest(admin, page, marker, { ...typed(world), ...needs.typed }),
      path,
      params,
    }
  }
  if (action in UNOFFERED) {
    const { form, ...request } = await formAt('/admin/people/~new', 'create')
    const fields = { _token: form._token, _action: action, ...(await UNOFFERED[action](world)) }
    return { ...request, form: fields, optional: {} }
  }
  return formAt(
    path.replaceAll(/\{(\w+)\}/g, (_, name) => params[name]) + (needs.query ?? ''),
    action,
  )
}
