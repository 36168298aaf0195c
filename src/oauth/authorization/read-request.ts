import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { requireGrantType } from '../../policy/access.ts'
import { resolveScopes } from '../../policy/requested-scopes.ts'
import type { AuthorizationRequest, Callback } from '../../signin/authorization-request.ts'
import { SECOND } from '../../time/clock.ts'
import type { Caller } from '../../tokens/grants.ts'
import { requestedScopes } from '../grants/grant-type.ts'
import { readIdTokenHint } from '../id-token-hint.ts'
import { notAmong } from '../not-among.ts'
import { readChallenge } from '../pkce.ts'
import type { OAuthServices } from '../services.ts'
import { RESPONSE_MODE_NAMES } from './response-modes.ts'

export const RESPONSE_TYPES = ['code']

type Prompt = AuthorizationRequest['prompt'][number]

/** A browser holds one session, so choosing an account means signing in to it. */
export const PROMPTS = new Map<string, Prompt>([
  ['none', 'none'],
  ['login', 'login'],
  ['consent', 'consent'],
  ['select_account', 'login'],
])

const MAX_TEXT_LENGTH = 1024

/** Everything that can be checked before the user is known, so that nobody signs in for nothing. */
export async function readAuthorizationRequest(
  { server, client }: Caller,
  callback: Callback,
  parameters: Parameters,
  { servers, keys }: OAuthServices,
): Promise<AuthorizationRequest> {
  refuseRequestObjects(parameters)
  requireSupportedResponse(parameters)
  requireGrantType(client, 'authorization_code')
  if (callback.state === undefined && server.profile.requiresState) {
    throw new Refusal('invalid_request', "The required parameter 'state' is missing.", {
      fix: 'Send a state, as Okta requires, or use a server with `profile: standard`.',
    })
  }
  const codeChallenge = readChallenge(parameters, client)
  const scopes = requestedScopes(parameters)
  await resolveScopes(servers, { server, client, scopes }, true)

  const token = parameters.get('id_token_hint')
  const hint = token ? await readIdTokenHint(keys, server, token, 'invalid_request') : undefined
  return {
    ...callback,
    serverId: server.id,
    clientId: client.id,
    scopes,
    codeChallenge,
    nonce: boundedText(parameters, 'nonce'),
    loginHint: boundedText(parameters, 'login_hint'),
    prompt: readPrompt(parameters),
    maxAge: readMaxAge(parameters),
    expectedUserId: hint?.userId,
  }
}

// OIDC Core §6: they may hold the real request, so they can't be ignored.
function refuseRequestObjects(parameters: Parameters): void {
  if (parameters.has('request')) {
    throw new Refusal('request_not_supported', "The 'request' parameter is not supported.")
  }
  if (parameters.has('request_uri')) {
    throw new Refusal('request_uri_not_supported', "The 'request_uri' parameter is not supported.")
  }
}

function requireSupportedResponse(parameters: Parameters): void {
  const type = parameters.require('response_type')
  if (!RESPONSE_TYPES.includes(type)) {
    throw notAmong('unsupported_response_type', 'response_type', type, RESPONSE_TYPES)
  }
  const mode = parameters.get('response_mode')
  if (mode !== undefined && !RESPONSE_MODE_NAMES.includes(mode)) {
    throw notAmong('unsupported_response_mode', 'response_mode', mode, RESPONSE_MODE_NAMES)
  }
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

function boundedText(parameters: Parameters, name: string): string | undefined {
  const text = parameters.get(name)
  if (text === undefined || text.length <= MAX_TEXT_LENGTH) return text
  throw new Refusal('invalid_request', `The '${name}' is over ${MAX_TEXT_LENGTH} characters long.`)
}
