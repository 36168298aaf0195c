import { Refusal } from '../../http/refusal.ts'
import { RESPONSE_MODE_NAMES } from '../../oauth/authorization/response-modes.ts'
import { sha256 } from '../../secrets/digest.ts'
import type { Agent } from '../agent.ts'
import type { Choices } from '../choices.ts'
import { proofOf } from '../client-auth.ts'
import type { Fields } from '../http-request.ts'
import { keepTokens } from '../run.ts'
import { type Field, scopeParameter } from './flow.ts'

export const BROWSER_FIELDS: Field[] = [
  { name: 'redirect_uri', label: 'Redirect URI', whenEmpty: "The client's first" },
  {
    name: 'prompt',
    label: 'Prompt',
    whenEmpty: 'Only when needed',
    options: ['login', 'consent', 'none'],
  },
  {
    name: 'response_mode',
    label: 'Response mode',
    whenEmpty: 'The usual one',
    options: RESPONSE_MODE_NAMES,
  },
  {
    name: 'request',
    label: 'Request',
    whenEmpty: 'As the client requires',
    options: ['plain', 'pushed', 'signed', 'pushed and signed'],
  },
]

const PUSH = { title: 'Push the request' }
const REDEEM = {
  title: 'Redeem the code',
  note: 'A code works once. Sending this request again revokes the tokens that it gave.',
}

/** Sends the browser to the authorization endpoint, and redeems a code that it brings back. */
export async function authorize(agent: Agent, choices: Choices, responseType: string) {
  const parts = responseType.split(' ')
  const verifier = parts.includes('code') ? agent.random() : undefined
  // A missing key is better reported before the sign-in than after it.
  if (verifier) await proofOf(agent)

  const callback = { redirectUri: redirectUriOf(agent, choices), state: agent.random() }
  const needsNonce = choices.scopes.includes('openid') || parts.includes('id_token')
  const query = await pack(agent, choices, {
    response_type: responseType,
    response_mode: choices.fields.response_mode,
    redirect_uri: callback.redirectUri,
    scope: scopeParameter(choices),
    prompt: choices.fields.prompt,
    nonce: needsNonce ? agent.random() : undefined,
    code_challenge: verifier && sha256(verifier).toString('base64url'),
    code_challenge_method: verifier && 'S256',
    dpop_jkt: verifier && (await agent.dpopThumbprint()),
    state: callback.state,
  })
  if (!query) return undefined

  return agent.authorize(query, callback, async ({ code, access_token, id_token }) => {
    if (!verifier) return keepTokens(agent.run, { access_token, id_token })
    await keepTokens(agent.run, { front_access_token: access_token, front_id_token: id_token })
    await agent.post(REDEEM, 'token', {
      grant_type: 'authorization_code',
      code,
      redirect_uri: callback.redirectUri,
      code_verifier: verifier,
    })
  })
}

function redirectUriOf({ client }: Agent, { fields }: Choices): string {
  // Any label will do for a wildcard, since the browser never goes there.
  const uri = fields.redirect_uri ?? client.redirectUris[0]?.replace('*', 'debugger')
  if (uri !== undefined) return uri
  throw new Refusal('invalid_request', `The client ${client.id} has no redirect URI.`, {
    fix: 'Choose another client or flow, or add to `redirectUris` of the client.',
  })
}

/** The parameters, signed (RFC 9101) and pushed (RFC 9126) as chosen. None if the push is refused. */
async function pack(agent: Agent, { fields }: Choices, plain: Fields): Promise<Fields | undefined> {
  const { id, requireSignedRequests, requirePushedRequests } = agent.client
  const isSigned = fields.request?.includes('signed') ?? requireSignedRequests
  const isPushed = fields.request?.includes('pushed') ?? requirePushedRequests
  const parameters = isSigned
    ? { request: await agent.sign({ client_id: id, ...plain }, 'oauth-authz-req+jwt') }
    : plain
  if (!isPushed) return parameters
  const pushed = await agent.post(PUSH, 'par', parameters)
  return pushed && { request_uri: String(pushed.request_uri) }
}
