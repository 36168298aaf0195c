import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { resolveScopes } from '../../policy/requested-scopes.ts'
import { requestedResources } from '../../policy/resources.ts'
import type { ResponsePart } from '../../registry/clients.ts'
import type { Servers } from '../../registry/servers.ts'
import type { AuthorizationRequest, Callback } from '../../signin/authorization-request.ts'
import { SECOND } from '../../time/clock.ts'
import type { Caller } from '../../tokens/grants.ts'
import { readAcrValues, readEnrollment } from '../assurance.ts'
import { boundedText } from '../bounded-text.ts'
import { requestedScopes } from '../grants/grant-type.ts'
import { readIdTokenHint } from '../id-token-hint.ts'
import { notAmong } from '../not-among.ts'
import { readChallenge } from '../pkce.ts'
import type { OAuthServices } from '../services.ts'
import { withClaimsParameter } from './claims-parameter.ts'
import { readProviderChoice } from './provider-choice.ts'
import { usableModes } from './response-modes.ts'
import { asksForTokens, readResponseType } from './response-types.ts'

type Prompt = AuthorizationRequest['prompt'][number]

/** A browser holds one session, so choosing an account means signing in to it. */
export const PROMPTS = new Map<string, Prompt>([
  ['none', 'none'],
  ['login', 'login'],
  ['consent', 'consent'],
  ['select_account', 'login'],
  ['enroll_authenticator', 'login'],
])

const MAX_TEXT_LENGTH = 1024
const NEED_A_CODE = ['offline_access', 'device_sso']

/** Everything that can be checked before the user is known, so that nobody signs in for nothing. */
export async function readAuthorizationRequest(
  { server, client }: Caller,
  callback: Callback,
  parameters: Parameters,
  services: OAuthServices,
): Promise<AuthorizationRequest> {
  const { servers, keys } = services
  const { responseType, grantTypes } = readResponseType(parameters, client)
  requireResponseMode(parameters, callback)
  if (callback.state === undefined && server.profile.requiresState) {
    throw new Refusal('invalid_request', "The required parameter 'state' is missing.", {
      fix: 'Send a state, as Okta requires, or use a server with `profile: standard`.',
    })
  }
  const codeChallenge = responseType.includes('code')
    ? readChallenge(parameters, client)
    : undefined
  const scopes = await readScopes({ server, client }, parameters, responseType, servers)

  const token = parameters.get('id_token_hint')
  const hint = token ? await readIdTokenHint(keys, server, token, 'invalid_request') : undefined
  const request = {
    serverId: server.id,
    clientId: client.id,
    ...callback,
    scopes,
    resources: requestedResources(server, parameters),
    responseType,
    grantTypes,
    codeChallenge,
    keyThumbprint: readKeyThumbprint({ server, client }, parameters),
    nonce: readNonce(parameters, responseType),
    loginHint: boundedText(parameters, 'login_hint', MAX_TEXT_LENGTH),
    prompt: readPrompt(parameters),
    maxAge: readMaxAge(parameters),
    acrValues: readAcrValues(parameters),
    enroll: readEnrollment(parameters),
    expectedUserId: hint?.userId,
    ...(await readProviderChoice(parameters, services)),
  }
  return withClaimsParameter(request, parameters, server)
}

function requireResponseMode(parameters: Parameters, { redirectUri }: Callback): void {
  const mode = parameters.get('response_mode')
  const usable = usableModes(redirectUri, asksForTokens(parameters))
  if (mode === undefined || usable.includes(mode)) return
  throw notAmong('unsupported_response_mode', 'response_mode', mode, usable)
}

async function readScopes(
  caller: Caller,
  parameters: Parameters,
  responseType: ResponsePart[],
  servers: Servers,
) {
  // Okta's request for an enrolment names no scope, since nothing comes back from it.
  const onlyEnrolls = responseType.length === 0 && parameters.has('enroll_amr_values')
  const asked = requestedScopes(parameters) ?? (onlyEnrolls ? ['openid'] : undefined)
  const withCode = responseType.includes('code')
  // OIDC Core §11: without a code there is no refresh token, and these are ignored.
  const usable = (name: string) => withCode || !NEED_A_CODE.includes(name)
  const scopes = asked?.filter(usable)
  const resolved = await resolveScopes(servers, { scopes, ...caller }, true)
  if (responseType.includes('id_token') && !resolved.includes('openid')) {
    throw new Refusal('invalid_scope', "An ID token needs the 'openid' scope.")
  }
  // A rule may narrow the default scopes, and this request can't do without openid.
  const isFixed =
    scopes === undefined && (responseType.includes('id_token') || !resolved.every(usable))
  return isFixed ? resolved.filter(usable) : scopes
}

/** OIDC Core §3.2.2.1: it is what ties an ID token from a redirect to the browser that asked. */
function readNonce(parameters: Parameters, responseType: ResponsePart[]): string | undefined {
  if (responseType.includes('id_token')) parameters.require('nonce')
  return boundedText(parameters, 'nonce', MAX_TEXT_LENGTH)
}

/** RFC 9449 §10 */
function readKeyThumbprint({ server, client }: Caller, parameters: Parameters): string | undefined {
  const thumbprint = parameters.get('dpop_jkt')
  const isHeeded = client.dpop || server.profile.heedsEveryDpopProof
  if (thumbprint === undefined || !isHeeded) return undefined
  if (/^[\w-]{43}$/.test(thumbprint)) return thumbprint
  throw new Refusal('invalid_request', "The 'dpop_jkt' must be a key's SHA-256 thumbprint.")
}

function readPrompt(parameters: Parameters): Prompt[] {
  const prompts = (parameters.words('prompt') ?? []).map((word) => {
    const prompt = PROMPTS.get(word)
    if (prompt) return prompt
    throw notAmong('invalid_request', 'prompt', word, [...PROMPTS.keys()])
  })
  // OIDC Core §3.1.2.1
  if (prompts.includes('none') && prompts.length > 1) {
    throw new Refusal('invalid_request', "The prompt 'none' cannot be combined with another.")
  }
  return prompts
}

function readMaxAge(parameters: Parameters): number | undefined {
  const text = parameters.get('max_age')
  if (text === undefined) return undefined
  if (/^\d{1,12}$/.test(text)) return Number(text) * SECOND
  throw new Refusal('invalid_request', "The 'max_age' must be a whole number of seconds.")
}
