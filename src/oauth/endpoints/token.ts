import { NO_STORE } from '../../http/headers.ts'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { requireGrantType } from '../../policy/access.ts'
import { toSeconds } from '../../time/clock.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import type { GrantType } from '../grants/grant-type.ts'
import { findGrantType, grantTypesOf } from '../grants/index.ts'
import { notAmong } from '../not-among.ts'

export const tokenEndpoint: Endpoint = {
  name: 'token',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'token.grant',

  async handle(call, services) {
    const { server, request, reply } = call
    const { trace } = request
    const caller = await authenticateClient(call, services.clients, { exactMethod: true })
    const { client, parameters } = caller

    const grantType = chooseGrantType(call, parameters)
    requireGrantType(client, grantType.name)
    requirePkceOfBrowser(call, grantType, parameters)

    const proven = await grantType.prove({ server, client, parameters, trace }, services)
    const tokenRequest = { server, client, grantType: grantType.name, ...proven }
    const tokens = await services.issuer.issue(tokenRequest, trace)

    return reply.headers(NO_STORE).send({
      token_type: 'Bearer',
      expires_in: toSeconds(tokens.lifetime),
      access_token: tokens.accessToken,
      scope: tokens.scopes.join(' '),
      refresh_token: tokens.refreshToken,
      id_token: tokens.idToken,
    })
  },
}

function chooseGrantType({ server }: Call, parameters: Parameters): GrantType {
  const name = parameters.require('grant_type')
  const grantType = findGrantType(name)
  if (grantType) return grantType
  throw notAmong('unsupported_grant_type', 'grant_type', name, grantTypesOf(server))
}

// Okta takes an Origin header to mean a web page, where a secret can't be kept.
function requirePkceOfBrowser(
  { request, server }: Call,
  grantType: GrantType,
  parameters: Parameters,
) {
  if (request.headers.origin === undefined || !server.profile.requiresPkceOfBrowsers) return
  if (grantType.name === 'refresh_token') return
  if (grantType.name === 'authorization_code' && parameters.has('code_verifier')) return
  throw new Refusal('invalid_client', 'Browser requests to the token endpoint must use PKCE.', {
    cause: 'The request has an Origin header and no PKCE, which Okta refuses too.',
    fix: 'Use the code flow with PKCE from a page, or make this call from a back end.',
  })
}
