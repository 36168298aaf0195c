import { NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { requireGrantType } from '../../policy/access.ts'
import { requestedResources } from '../../policy/resources.ts'
import { JWT_BEARER } from '../../registry/grant-types.ts'
import { toSeconds } from '../../time/clock.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import { TOKEN_TYPES } from '../grants/exchange/parameters.ts'
import type { GrantContext, GrantProof } from '../grants/grant-type.ts'
import { grantTypesOf } from '../grants/index.ts'
import { provenKey } from '../key-binding.ts'
import { notAmong } from '../not-among.ts'
import type { OAuthServices } from '../services.ts'

export const tokenEndpoint: Endpoint = {
  name: 'token',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'token.grant',

  async handle(call, services) {
    const { server, request, reply } = call
    const { client, parameters } = await authenticateClient(call, services, {
      exactMethod: true,
      followsDocument: true,
    })
    const grantType = parameters.require('grant_type')
    const prove = chooseProof(call, grantType)
    requireGrantType(client, grantType)
    requirePkceOfBrowser(call, grantType, parameters.has('code_verifier'))

    const keyThumbprint = await provenKey(call, services, client)
    const resources = requestedResources(server, parameters)
    const { trace } = request
    const context = { server, client, grantType, keyThumbprint, resources, parameters, trace }
    const proof = await prove(context, services)
    // After the proof, so that naming a user costs them nothing, and before anything is spent.
    if (proof.grant) services.rateLimits.countUser(request.trace, proof.grant.user.id, client.id)
    return reply.headers(NO_STORE).send(await issue(context, proof, services))
  },
}

async function issue(context: GrantContext, proof: GrantProof, { issuer }: OAuthServices) {
  const { server, client, grantType, keyThumbprint, resources, trace } = context
  const { assertionFor, grant, scopes, facts } = proof
  if (assertionFor && grant) {
    const redemption = { server: assertionFor, client, grantType: JWT_BEARER, grant, scopes, facts }
    const issued = await issuer.issueIdentityGrant(redemption, server, trace)
    return {
      // RFC 8693 §2.2.1: it is no access token.
      token_type: 'N_A',
      expires_in: toSeconds(issued.lifetime),
      access_token: issued.assertion,
      scope: issued.scopes.join(' '),
      issued_token_type: TOKEN_TYPES.identityGrant,
    }
  }

  const request = { server, client, grantType, keyThumbprint, resources, ...proof }
  const tokens = await issuer.issue(request, trace)
  return {
    token_type: keyThumbprint ? 'DPoP' : 'Bearer',
    expires_in: toSeconds(tokens.lifetime),
    access_token: tokens.accessToken,
    scope: tokens.scopes.join(' '),
    refresh_token: tokens.refreshToken,
    id_token: tokens.idToken,
    device_secret: tokens.deviceSecret,
    ...proof.answer,
  }
}

function chooseProof({ server }: Call, name: string) {
  const served = grantTypesOf(server).filter((grantType) => grantType.prove)
  const prove = served.find((grantType) => grantType.name === name)?.prove
  if (prove) return prove
  throw notAmong(
    'unsupported_grant_type',
    'grant_type',
    name,
    served.map((grantType) => grantType.name),
  )
}

// Okta takes an Origin header to mean a web page, where a secret can't be kept.
function requirePkceOfBrowser({ request, server }: Call, grantType: string, hasVerifier: boolean) {
  if (request.headers.origin === undefined || !server.profile.requiresPkceOfBrowsers) return
  if (grantType === 'refresh_token' || (grantType === 'authorization_code' && hasVerifier)) return
  throw new Refusal('invalid_client', 'Browser requests to the token endpoint must use PKCE.', {
    cause: 'The request has an Origin header and no PKCE, which Okta refuses too.',
    fix: 'Use the code flow with PKCE from a page, or make this call from a back end.',
  })
}
