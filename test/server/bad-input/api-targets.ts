import { z } from 'zod'
import { OPERATIONS } from '../../../src/management/operations.ts'
import { API_TOKEN } from '../../support/management.ts'
import { BODIES } from './bodies.ts'

/** The thing that a parameter names, by how the path before it ends. The first that fits counts. */
const NAMED = [
  [/apps.*\/grants$/, 'appGrant'],
  [/grants$/, 'consent'],
  [/apps.*\/users$/, 'assignee'],
  [/idps\/.*\/users$/, 'linkedUser'],
  [/groups.*\/(users|members)$/, 'member'],
  [/apps.*\/(groups|assignments)$/, 'assignedGroup'],
  [/clients.*\/roles$/, 'clientRole'],
  [/idps.*\/keys$/, 'certificate'],
  [/apps.*\/(keys|jwks)$/, 'jwk'],
  [/api-tokens$/, 'apiToken'],
  [/(apps|clients)$/, 'app'],
  [/(authorizationServers|\/servers)$/, 'server'],
  [/associatedServers$/, 'trustedServer'],
  [/(users|people)$/, 'user'],
  [/(idps|providers)$/, 'idp'],
  [/(inlineHooks|hooks)$/, 'hook'],
  [/(trustedOrigins|origins)$/, 'origin'],
  [/keys$/, 'signingKey'],
  [/roles$/, 'userRole'],
  [/tokens$/, 'refreshToken'],
  [/policies$/, 'policy'],
]

/** Real ids for the parameters of a path of the API or the console. `instead` names other things. */
export async function paramsOf(world, path, instead = {}) {
  const params = {}
  for (const { 1: name, index } of path.matchAll(/\/\{(\w+)\}/g)) {
    const before = path.slice(0, index)
    const thing = NAMED.find(([end]) => end.test(before))?.[1] ?? /(\w+)s$/.exec(before)?.[1]
    const other = instead[name]
    params[name] = await (typeof other === 'function' ? other(world) : world.id(other ?? thing))
  }
  return params
}

const deactivated = (path) => ({ before: [`${path}/lifecycle/deactivate`] })

export const INACTIVE = {
  user: deactivated('/users/{user}'),
  app: deactivated('/apps/{app}'),
  secret: deactivated('/apps/{app}/credentials/secrets/{secret}'),
  jwk: deactivated('/apps/{app}/credentials/jwks/{jwk}'),
  server: deactivated('/authorizationServers/{server}'),
  idp: deactivated('/idps/{idp}'),
  hook: deactivated('/inlineHooks/{hook}'),
  origin: deactivated('/trustedOrigins/{origin}'),
}

/** What an operation needs besides: steps `before` it, or other things for its parameters. */
const NEEDS = [
  [/^DELETE \S+v1\/apps\/\{appId\}$/, INACTIVE.app],
  [/^DELETE \S+secrets\/\{\w+\}$/, INACTIVE.secret],
  [/^DELETE \S+jwks\/\{\w+\}$/, INACTIVE.jwk],
  [/^DELETE \S+inlineHooks\/\{id\}$/, INACTIVE.hook],
  [/unsuspend$/, { before: ['/users/{user}/lifecycle/suspend'] }],
  [/reactivate$/, { instead: { userId: 'invitedUser' } }],
  [/\{userId\}\/lifecycle\/activate$/, { instead: { userId: 'stagedUser' } }],
  [/\{factorId\}\/lifecycle\/activate$/, { instead: { factorId: 'newFactor' } }],
  [/^POST \S+idps\S+\{userId\}$/, { instead: { userId: 'stagedUser' } }],
  [/\{authServerId\}\/clients/, { instead: { authServerId: () => 'default' } }],
]

export function needsOf(name, table) {
  return table.find(([pattern]) => pattern.test(name))?.[1] ?? {}
}

const QUERIES = { sendEmail: 'false' }

export const apiTargets = OPERATIONS.map((operation) => {
  const { id, method, path, body, query = {} } = operation
  const name = `${method} ${path}`
  const needs = needsOf(name, NEEDS)
  const lastWord = /([\w-]+)(\/\{\w+\})?$/.exec(path)[1]
  const schema = body && z.toJSONSchema(body, { io: 'input', unrepresentable: 'any' })
  const optional = { query: Object.keys(query), json: pathsOf(schema) }

  async function prepare(world) {
    for (const step of needs.before ?? []) await world.take(step)
    // It ends the token that calls it.
    const token = path.endsWith('/current') ? (await world.get('apiToken')).token : API_TOKEN
    return {
      method,
      path,
      params: await paramsOf(world, path, needs.instead),
      query: Object.fromEntries(Object.entries(QUERIES).filter(([key]) => key in query)),
      json: await (BODIES[id] ?? (body && BODIES[lastWord]))?.(world),
      headers: { authorization: `SSWS ${token}` },
      optional,
    }
  }
  return { name, prepare }
})

/** Every member that a JSON Schema names. */
function pathsOf(schema = {}) {
  const members = { ...schema.properties, ...(schema.items && { 0: schema.items }) }
  return [
    ...Object.entries(members).flatMap(([key, inner]) => [
      [key],
      ...pathsOf(inner).map((path) => [key, ...path]),
    ]),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((choice) => pathsOf(choice)),
  ]
}
