import type { Change } from '../../audit/audit-log.ts'
import { clientParty, serverParty } from '../../audit/event.ts'
import { oauthEvent } from '../../audit/event-types.ts'
import type { Trace } from '../../http/trace.ts'
import type { Client } from '../../registry/clients.ts'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import type { AuthorizationRequest } from '../../signin/authorization-request.ts'
import { toSeconds } from '../../time/clock.ts'
import type { CodeBinding } from '../../tokens/authorization-codes.ts'
import { type Grant, keepGrantUntil } from '../../tokens/grants.ts'
import type { TokenRequest } from '../../tokens/token-request.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import { answerClient } from './response-modes.ts'
import { requireResponseParts } from './response-types.ts'

/** Stores the code with its grant, and returns what answers the client once that has committed. */
export async function prepareAnswer(
  call: Call,
  services: OAuthServices,
  { client, request }: { client: Client; request: AuthorizationRequest },
  { change, grant }: { change: Change; grant: Grant },
) {
  const { server } = call
  const { responseType } = request
  // The client's settings may have changed while the user was typing.
  requireResponseParts(client, responseType)
  const authorization = bindingOf(request)
  const code = responseType.includes('code')
    ? await services.codes.issue(change, grant.id, authorization)
    : undefined
  if (code) {
    change.record({
      type: oauthEvent(server, 'authorize.code'),
      targets: [clientParty(client), serverParty(server)],
      facts: { scopes: grant.scopes, grantId: grant.id, sessionId: grant.sessionId },
    })
  }
  const withTokens = responseType.some((part) => part !== 'code')
  if (withTokens) await keepGrantUntil(change.tx, grant.id, change.now + MAX_TOKEN_LIFETIME)

  return async () => {
    const implicit = {
      server,
      client,
      grantType: 'implicit',
      grant,
      scopes: grant.scopes,
      authorization,
    }
    const tokens = withTokens ? await tokenFields(services, implicit, call.request.trace, code) : {}
    return answerClient(call, services, request, { code, ...tokens })
  }
}

function bindingOf(request: AuthorizationRequest): CodeBinding {
  const { redirectUri, codeChallenge, nonce, state, responseMode, responseType, keyThumbprint } =
    request
  return { redirectUri, codeChallenge, nonce, state, responseMode, responseType, keyThumbprint }
}

/** OIDC Core §3.2.2.5 and §3.3.2.5 */
async function tokenFields(
  { issuer }: OAuthServices,
  request: TokenRequest & { grant: Grant; authorization: CodeBinding },
  trace: Trace,
  code: string | undefined,
) {
  const { responseType } = request.authorization
  if (!responseType.includes('token')) {
    return { id_token: await issuer.issueIdToken(request, trace, code) }
  }
  const issued = await issuer.issue(request, trace, {
    code,
    withIdToken: responseType.includes('id_token'),
  })
  return {
    id_token: issued.idToken,
    access_token: issued.accessToken,
    token_type: 'Bearer',
    expires_in: String(toSeconds(issued.lifetime)),
    scope: issued.scopes.join(' '),
  }
}
