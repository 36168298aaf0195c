import type { FastifyRequest } from 'fastify'
import { clientParty, type Party } from '../audit/event.ts'
import { credentialsOf } from '../http/headers.ts'
import { forbidden } from '../http/okta-api.ts'
import { type Diagnosis, Refusal } from '../http/refusal.ts'
import { requireAccessToken, tokenInHeader } from '../oauth/access-token.ts'
import { secretsMatch } from '../secrets/digest.ts'
import type { ManagementServices } from './services.ts'

const API_TOKEN_PARTY = {
  type: 'SystemPrincipal',
  id: 'api-token',
  displayName: 'GRANTOR_API_TOKEN',
}

/** Admits the API token, or an access token of the org server that has the scope. */
export async function requireApiCaller(
  request: FastifyRequest,
  services: ManagementServices,
  scope: string,
): Promise<Party> {
  const apiToken = credentialsOf(request.headers.authorization, 'SSWS')
  if (apiToken === undefined) return byAccessToken(request, services, scope)
  if (services.apiToken === undefined) throw invalidToken({ cause: 'No GRANTOR_API_TOKEN is set.' })
  if (!secretsMatch(apiToken, services.apiToken))
    throw invalidToken({ cause: 'The API token is wrong.' })
  request.trace.proven = true
  return API_TOKEN_PARTY
}

async function byAccessToken(request: FastifyRequest, services: ManagementServices, scope: string) {
  const presented = tokenInHeader(request)
  if (!presented) {
    throw new Refusal('access_denied', 'Invalid session', {
      status: 403,
      oktaCode: 'E0000005',
      cause: 'The request has no credentials.',
      fix: 'Send Authorization: SSWS <API token>, or an access token of the org server.',
    })
  }
  const call = { request, server: services.servers.org }
  const { client, jwt } = await requireAccessToken(call, services, presented).catch((error) => {
    if (!(error instanceof Refusal)) throw error
    const challenge = `${presented.scheme} error="${error.code}"`
    throw invalidToken(error.diagnosis, { 'www-authenticate': challenge })
  })
  request.trace.proven = true
  // A scope that was taken from the client stops working before its tokens expire.
  if (jwt.scopes.includes(scope) && client.apiScopes.includes(scope)) return clientParty(client)
  throw forbidden(
    {
      cause: `The call needs the scope ${scope}, which the token or its client ${client.id} lacks.`,
      fix: 'List it in `apiScopes` of the client, and ask the org server for it.',
    },
    { 'www-authenticate': `${presented.scheme} error="insufficient_scope", scope="${scope}"` },
  )
}

function invalidToken(diagnosis: Diagnosis, headers?: Record<string, string>): Refusal {
  const detail = { ...diagnosis, headers, oktaCode: 'E0000011' }
  return new Refusal('invalid_token', 'Invalid token provided', detail)
}
