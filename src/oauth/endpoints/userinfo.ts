import { traceRefusal } from '../../http/errors.ts'
import { credentialsOf, NO_STORE } from '../../http/headers.ts'
import { formOf, hasForm, Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { JsonObject } from '../../store/json.ts'
import { list } from '../../text/quote.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

const DESCRIPTIONS = {
  invalid: 'The access token is invalid.',
  expired: 'The access token has expired.',
  revoked: 'The access token has been revoked.',
}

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
      if (!(error instanceof Refusal) || error.code === 'server_error') throw error
      traceRefusal(error, call.request.trace)
      // RFC 6750 §3: the error goes in the header. Okta sends no body with it.
      reply.header('www-authenticate', challenge(call, services.url, error))
      return reply.status(error.status).send()
    }
  },
}

async function claimsFor(call: Call, { inspector, drafter }: OAuthServices): Promise<JsonObject> {
  const { server, request } = call
  const found = await inspector.inspect(server, bearerToken(call))
  if ('cause' in found) {
    const cause = `The access token is not good. ${found.cause}`
    throw new Refusal('invalid_token', DESCRIPTIONS[found.status], { cause })
  }
  const { client, grant } = found
  request.trace.client = client
  request.trace.user = grant?.user

  if (found.status !== 'jwt' || found.jwt.kind !== 'access') {
    throw new Refusal('invalid_token', DESCRIPTIONS.invalid, {
      cause: `${found.status === 'jwt' ? 'An ID token' : 'A refresh token'} was sent.`,
      fix: 'Send the access token.',
    })
  }
  if (!grant || !found.jwt.scopes.includes('openid')) {
    throw new Refusal('insufficient_scope', "The access token does not have the 'openid' scope.", {
      cause: `The token has the scopes ${list(found.jwt.scopes)}${grant ? '' : ', and no user'}.`,
      fix: 'Sign a user in, with openid among the scopes.',
    })
  }
  return drafter.userinfo({ server, client }, grant, found.jwt.scopes)
}

/** RFC 6750 §2: in the header or in a form, and in only one of them. */
function bearerToken({ request }: Call): string {
  if (queryOf(request).get('access_token')) {
    throw new Refusal('invalid_request', 'The access token must not be in the URL.')
  }
  const inHeader = credentialsOf(request.headers.authorization, 'Bearer') || undefined
  const inForm = hasForm(request) ? new Parameters(formOf(request)).get('access_token') : undefined
  if (inHeader && inForm) throw new Refusal('invalid_request', 'The request has two access tokens.')
  const token = inHeader ?? inForm
  if (token === undefined) throw new MissingToken()
  return token
}

function challenge({ server }: Call, realm: string, refusal: Refusal): string {
  const isBare = refusal instanceof MissingToken && !server.profile.namesMissingBearerToken
  const attributes = {
    authorization_uri: `${server.endpointBase}/authorize`,
    realm,
    scope: 'openid',
    ...(!isBare && { error: refusal.code, error_description: refusal.description }),
    resource: new URL(`${server.endpointBase}/userinfo`).pathname,
  }
  const pairs = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`)
  return `Bearer ${pairs.join(', ')}`
}
