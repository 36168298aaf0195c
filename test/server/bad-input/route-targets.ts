import { AUTHN_REQUESTS } from './authn-requests.ts'
import { DEV_REQUESTS } from './dev-requests.ts'
import { cookieOf } from './forms.ts'
import { OAUTH_REQUESTS } from './oauth-requests.ts'
import { PAGE_REQUESTS } from './page-requests.ts'

/** These have tables of their own. */
const DISPATCHED = /\*$|^\/admin$|^\/oauth2\/v1\/clients$/

const plainVisit = async (world) => ({ headers: cookieOf(await world.get('browser')) })

/** Each method of each of the router's routes. One that no table has a request for is just visited. */
export function routeTargets(routes) {
  return routes.flatMap(({ paths, methods }) => {
    const own = paths.find((path) => path.includes(':serverId')) ?? paths[0]
    if (DISPATCHED.test(own)) return []
    const path = own.replaceAll(/:(\w+)/g, '{$1}')
    // With credentials, its other methods are the management API's.
    const served = path === '/api/v1/users/me' ? ['GET'] : methods
    return served.flatMap((method) => targetsAt(method, path))
  })
}

function targetsAt(method, path) {
  const endpoint = path.replace('/oauth2/{serverId}/v1/', '')
  const found =
    { ...OAUTH_REQUESTS, ...PAGE_REQUESTS, ...AUTHN_REQUESTS, ...DEV_REQUESTS }[
      `${method} ${endpoint}`
    ] ?? plainVisit
  const kinds = typeof found === 'function' ? { '': found } : found
  return Object.entries(kinds).map(([kind, describe]) => ({
    name: `${method} ${path} ${kind}`.trim(),
    async prepare(world) {
      const request = await describe(world, path)
      const params = {
        ...(path.includes('{serverId}') && { serverId: 'default' }),
        ...request.params,
      }
      return { ...request, method, path, params }
    },
  }))
}
