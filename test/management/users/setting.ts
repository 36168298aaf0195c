import { decodeJwt } from 'jose'
import { API_SCOPES } from '../../../src/registry/scopes.ts'
import { assertionBy, clientKey } from '../../support/client-keys.ts'
import { example, LEGACY } from '../../support/example.ts'
import { useManagedGrantor } from '../../support/management.ts'

export const PASSWORD = 'a-long-phrase-of-the-tests'

const key = clientKey('robot')
const ROBOT = { id: 'robot', type: 'service', jwks: { keys: [key.jwk] }, apiScopes: API_SCOPES }

export function config(edit = (_config) => {}) {
  return example((config) => {
    config.users = config.users.slice(0, 2)
    config.clients.push(ROBOT)
    edit(config)
  })
}

/** A server with the example config, and short ways to what these tests do most. */
export function useDirectory(edit = (_config) => {}) {
  const { grantor, api } = useManagedGrantor(config(edit))
  let count = 0

  async function addUser({ query = '', profile = {}, ...rest } = {}) {
    count += 1
    const body = { profile: { login: `user${count}@example.com`, ...profile }, ...rest }
    const user = await api.ok('POST', `/users${query}`, body)
    return { ...user, login: user.profile.login, password: PASSWORD }
  }

  const grant = ({ login, password }, { scope = 'openid groups', server = 'default' } = {}) =>
    grantor
      .at(server)
      .post('token', LEGACY, { grant_type: 'password', username: login, password, scope })

  return {
    grantor,
    api,
    addUser,
    grant,
    addActiveUser: (fields = {}) =>
      addUser({ ...fields, credentials: { password: { value: PASSWORD } } }),
    addGroup: (name) => api.ok('POST', '/groups', { profile: { name } }),
    groupNamed: async (name) => (await api.ok('GET', `/groups?q=${name}`))[0],
    claimsOf: async (user) => decodeJwt((await grant(user)).body.access_token),
    eventsOf: async ({ id }) =>
      (await grantor.events({ userId: id })).map(({ eventType }) => eventType),

    async asRobot(...scopes) {
      const org = grantor.at('org')
      const credentials = await assertionBy(grantor, ROBOT, key, { aud: org.issuer })
      const fields = { grant_type: 'client_credentials', scope: scopes.join(' '), ...credentials }
      return api.as(`Bearer ${(await org.post('token', undefined, fields)).body.access_token}`)
    },
  }
}

export const OWN_APP = {
  name: 'oidc_client',
  label: 'Own app',
  signOnMode: 'OPENID_CONNECT',
  settings: { oauthClient: { application_type: 'service', grant_types: ['password'] } },
}

/** A new server whose one rule has these `people`. */
export async function addRule(api, name, people) {
  const servers = '/authorizationServers'
  const server = await api.ok('POST', servers, { name, audiences: ['api://own'] })
  const policies = `${servers}/${server.id}/policies`
  const clients = { include: ['ALL_CLIENTS'] }
  const policy = await api.ok('POST', policies, { name, conditions: { clients } })
  const conditions = { people, grantTypes: { include: ['password'] }, scopes: { include: ['*'] } }
  const rule = await api.ok('POST', `${policies}/${policy.id}/rules`, { name, conditions })
  return { server: server.id, path: `${policies}/${policy.id}/rules/${rule.id}` }
}
