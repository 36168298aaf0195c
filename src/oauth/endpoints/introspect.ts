import { NO_STORE } from '../../http/headers.ts'
import { type Client, isAccountable } from '../../registry/clients.ts'
import { sharesDevices } from '../../registry/grant-types.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { toSeconds } from '../../time/clock.ts'
import { DEVICE_SECRET_TYPE, looksLikeDeviceSecret, sidOf } from '../../tokens/device-secrets.ts'
import type { Inactive, Inspection } from '../../tokens/inspector.ts'
import { boundKeyOf } from '../../tokens/jwt-reader.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

type Active = Exclude<Inspection, Inactive>

/** RFC 7662. A token's own form tells its kind, so `token_type_hint` is not needed. */
export const introspectionEndpoint: Endpoint = {
  name: 'introspect',
  methods: ['POST'],
  caller: 'client',

  async handle(call, services) {
    const { server, request, reply } = call
    const { client, parameters } = await authenticateClient(call, services, { exactMethod: false })
    const token = parameters.require('token')
    reply.headers(NO_STORE)
    if (looksLikeDeviceSecret(token)) {
      return reply.send(await describeDeviceSecret(call, services, client, token))
    }

    const found = await services.inspector.inspect(server, token)
    if ('cause' in found || !maySee(client, found)) {
      const why = 'cause' in found ? found.cause : `It belongs to the client ${found.client.id}.`
      request.trace.diagnosis = { cause: `The token is not active. ${why}` }
      return reply.send({ active: false })
    }
    request.trace.user = found.grant?.user
    return reply.send(describe(server, found))
  },
}

async function describeDeviceSecret(
  { server, request }: Call,
  { inspector }: OAuthServices,
  client: Client,
  token: string,
) {
  const found = await inspector.inspectDeviceSecret(server, token)
  if ('cause' in found || !sharesDevices(client)) {
    const why =
      'cause' in found ? found.cause : `The client ${client.id} takes no part in Native SSO.`
    request.trace.diagnosis = { cause: `The device secret is not active. ${why}` }
    return { active: false }
  }
  const { hash, signIn, expiresAt } = found.secret
  const sid = sidOf(signIn.sessionId, hash)
  return { active: true, sid, exp: toSeconds(expiresAt), token_type: DEVICE_SECRET_TYPE }
}

/** An API checks other clients' access tokens. Any other token is for its own client alone. */
function maySee(caller: Client, found: Active): boolean {
  const isAccessToken = found.status === 'jwt' && found.jwt.kind === 'access'
  return caller.id === found.client.id || (isAccessToken && isAccountable(caller))
}

function describe(server: AuthorizationServer, found: Active) {
  const boundKey = found.status === 'jwt' ? boundKeyOf(found.jwt) : found.grant.keyThumbprint
  const common = {
    // RFC 9449 §6.2
    token_type: boundKey ? 'DPoP' : 'Bearer',
    client_id: found.client.id,
    username: found.grant?.user.login,
  }
  if (found.status === 'refresh') {
    const { grant, token } = found
    // No `aud`: with one, an API could take it for an access token.
    return {
      active: true,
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
  return { active: true, ...claims, ...common, scope }
}
