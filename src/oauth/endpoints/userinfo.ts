import { traceRefusal } from '../../http/errors.ts'
import { NO_STORE } from '../../http/headers.ts'
import { OverLimit } from '../../http/limit-refusals.ts'
import { formOf, hasForm, Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { PUBLIC_KEY_ALGORITHMS } from '../../keys/foreign-key.ts'
import type { JsonObject } from '../../store/json.ts'
import { list } from '../../text/quote.ts'
import { type PresentedToken, requireAccessToken, tokenInHeader } from '../access-token.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

class MissingToken extends Refusal {
  constructor() {
    super('invalid_request', 'The access token is missing.', {
      status: 401,
      fix: 'Send it as Authorization: Bearer <token>.',
    })
  }
}

/** OIDC Core §5.3 */
export const userinfoEndpoint: Endpoint = {
  name: 'userinfo',
  methods: ['GET', 'POST'],
  caller: 'anyone',

  async handle(call, services) {
    const reply = call.reply.headers(NO_STORE)
    try {
      return reply.send(await claimsFor(call, services))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      if (error.code === 'server_error' || error instanceof OverLimit) throw error
      const { trace } = call.request
      if (!trace.allowance) services.rateLimits.countAddress(trace)
      traceRefusal(error, trace)
      // RFC 6750 §3: the error goes in the header. Okta sends no body with it.
      reply.header('www-authenticate', challenge(call, services.url, error))
      return reply.status(error.status).send()
    }
  },
}

async function claimsFor(call: Call, services: OAuthServices): Promise<JsonObject> {
  const { client, grant, jwt } = await requireAccessToken(call, services, presentedToken(call))
  if (!grant || !jwt.scopes.includes('openid')) {
    throw new Refusal('insufficient_scope', "The access token does not have the 'openid' scope.", {
      cause: `The token has the scopes ${list(jwt.scopes)}${grant ? '' : ', and no user'}.`,
      fix: 'Sign a user in, with openid among the scopes.',
    })
  }
  services.rateLimits.countUser(call.request.trace, grant.user.id, client.id)
  return services.drafter.userinfo({ server: call.server, client }, grant, jwt.scopes)
}

/** RFC 6750 §2: in the header or in a form, and in only one of them. */
function presentedToken({ request }: Call): PresentedToken {
  if (queryOf(request).get('access_token')) {
    throw new Refusal('invalid_request', 'The access token must not be in the URL.')
  }
  const inHeader = tokenInHeader(request)
  const inForm = hasForm(request) ? new Parameters(formOf(request)).get('access_token') : undefined
  if (inHeader && inForm) throw new Refusal('invalid_request', 'The request has two access tokens.')
  if (inForm) return { scheme: 'Bearer', token: inForm }
  if (inHeader) return inHeader
  throw new MissingToken()
}

function challenge({ server, request }: Call, realm: string, refusal: Refusal): string {
  const isBare = refusal instanceof MissingToken && !server.profile.namesMissingBearerToken
  const scheme = tokenInHeader(request)?.scheme ?? 'Bearer'
  const attributes = {
    ...(scheme === 'DPoP' && { algs: PUBLIC_KEY_ALGORITHMS.join(' ') }),
    authorization_uri: `${server.endpointBase}/authorize`,
    realm,
    scope: 'openid',
    ...(!isBare && { error: refusal.code, error_description: refusal.description }),
    resource: new URL(`${server.endpointBase}/userinfo`).pathname,
  }
  const pairs = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`)
  return `${scheme} ${pairs.join(', ')}`
}
