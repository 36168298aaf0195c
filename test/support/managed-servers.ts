import { decodeJwt } from 'jose'
import { eventsOf, serviceClient, TOKEN_EXCHANGE } from './exchange.ts'
import { useManagedGrantor } from './management.ts'

export const ADA = { id: 'ada', login: 'ada@example.com', password: 'ada-test-password-1' }
export const BEN = { id: 'ben', login: 'ben@example.com', password: 'ben-test-password-1' }
export const WORKER = serviceClient('worker', ['client_credentials', TOKEN_EXCHANGE])
export const APP = serviceClient('app', ['authorization_code', 'password', 'refresh_token'], {
  type: 'web',
  redirectUris: ['http://localhost:8080/callback'],
})

export const CONFIG = {
  users: [{ ...ADA, profile: { firstName: 'Ada' }, groups: ['Admin', 'Staff'] }, BEN],
  clients: [WORKER, APP],
}

/** Okta's bodies, for everyone and everything but for `changes`. */
export const serverBody = (changes = {}) => ({
  name: 'Shop',
  audiences: ['api://shop'],
  ...changes,
})

export const policyBody = (changes = {}) => ({
  name: 'Policy',
  conditions: { clients: { include: ['ALL_CLIENTS'] } },
  ...changes,
})

export const ruleBody = (conditions = {}, changes = {}) => ({
  name: 'Rule',
  conditions: {
    people: { groups: { include: ['EVERYONE'] } },
    grantTypes: {
      include: ['authorization_code', 'client_credentials', 'password', TOKEN_EXCHANGE],
    },
    scopes: { include: ['*'] },
    ...conditions,
  },
  ...changes,
})

export const claimBody = (changes = {}) => ({
  name: 'tier',
  claimType: 'RESOURCE',
  valueType: 'EXPRESSION',
  value: '"gold"',
  ...changes,
})

/** The address of an object that the API showed. */
export const self = (object) => object._links.self.href

export const accessClaims = ({ body }) => decodeJwt(body.access_token)

/** A server with the scope `read`, whose one rule calls the hook for client credentials. */
export async function addHookedServer(api, hookId, changes = {}) {
  const body = serverBody({ grantor: { signingAlgorithm: 'ES256' }, ...changes })
  const server = await api.ok('POST', '/authorizationServers', body)
  await api.ok('POST', `${self(server)}/scopes`, { name: 'read' })
  const policy = await api.ok('POST', `${self(server)}/policies`, policyBody())
  const rule = await api.ok('POST', `${self(policy)}/rules`, {
    name: 'Hooked',
    conditions: { grantTypes: { include: ['client_credentials'] }, scopes: { include: ['*'] } },
    actions: { token: { inlineHook: { id: hookId } } },
  })
  return { server, rule }
}

/** `newServer` makes one by the API, with the scope `read` and a rule that allows everything. */
export function useServers(config = CONFIG) {
  const { grantor, api } = useManagedGrantor(config)

  async function newServer(changes = {}) {
    const body = serverBody({ grantor: { signingAlgorithm: 'ES256' }, ...changes })
    const server = await api.ok('POST', '/authorizationServers', body)
    const path = self(server)
    const scope = await api.ok('POST', `${path}/scopes`, { name: 'read' })
    const policy = await api.ok('POST', `${path}/policies`, policyBody())
    const rule = await api.ok('POST', `${self(policy)}/rules`, ruleBody())
    const at = grantor.at(server.id)
    const forWorker = (scope = 'read') => at.clientCredentials(WORKER, scope)
    const forUser = ({ login, password } = ADA, scope = 'read') =>
      at.post('token', APP, { grant_type: 'password', username: login, password, scope })
    return { server, path, scope, policy, rule, at, forWorker, forUser }
  }

  /** The types of the events that a call caused. */
  const typesOf = async (answer) =>
    (await eventsOf(grantor, answer)).map((event) => event.eventType)

  return { grantor, api, newServer, eventsOf: typesOf }
}
