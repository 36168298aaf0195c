import { NO_STORE } from '../../http/headers.ts'
import { type Client, isPublic } from '../../registry/clients.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { toSeconds } from '../../time/clock.ts'
import type { Inactive, Inspection } from '../../tokens/inspector.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Endpoint } from '../endpoint.ts'

type Active = Exclude<Inspection, Inactive>

/** RFC 7662. A token's own form tells its kind, so `token_type_hint` is not needed. */
export const introspectionEndpoint: Endpoint = {
  name: 'introspect',
  methods: ['POST'],
  caller: 'client',

  async handle(call, { clients, inspector }) {
    const { server, request, reply } = call
    const { client, parameters } = await authenticateClient(call, clients, { exactMethod: false })
    const found = await inspector.inspect(server, parameters.require('token'))
    reply.headers(NO_STORE)

    if ('cause' in found || !maySee(client, found)) {
      const why = 'cause' in found ? found.cause : `It belongs to the client ${found.client.id}.`
      request.trace.diagnosis = { cause: `The token is not active. ${why}` }
      return reply.send({ active: false })
    }
    request.trace.user = found.grant?.user
    return reply.send({ active: true, ...describe(server, found) })
  },
}

/** An API checks other clients' access tokens. Any other token is for its own client alone. */
function maySee(caller: Client, found: Active): boolean {
  const isAccessToken = found.status === 'jwt' && found.jwt.kind === 'access'
  return caller.id === found.client.id || (isAccessToken && !isPublic(caller))
}

function describe(server: AuthorizationServer, found: Active) {
  const common = {
    token_type: 'Bearer',
    client_id: found.client.id,
    username: found.grant?.user.login,
  }
  if (found.status === 'refresh') {
    const { grant, token } = found
    return {
      ...common,
      scope: grant.scopes.join(' '),
      exp: toSeconds(token.expiresAt),
      iat: toSeconds(token.createdAt),
      sub: server.profile.tokenShape === 'okta' ? grant.user.login : grant.user.id,
      uid: grant.user.id,
      iss: server.issuer,
      jti: grant.id,
    }
  }
  const { ver: _ver, cid: _cid, scp: _scp, active: _active, ...claims } = found.jwt.claims
  // An ID token has no scope, so an API that checks one can't take it for an access token.
  const scope = found.jwt.kind === 'access' ? found.jwt.scopes.join(' ') : undefined
  return { ...claims, ...common, scope }
}
