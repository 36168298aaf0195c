import { Refusal } from '../../http/refusal.ts'
import { sha256 } from '../../secrets/digest.ts'
import { type Flow, scopeParameter } from './flow.ts'

const REDEEM = {
  title: 'Redeem the code',
  note: 'A code works once. Sending this request again revokes the tokens that it gave.',
}

/** RFC 6749 §4.1, with RFC 7636 */
export const authorizationCodeFlow: Flow = {
  id: 'authorization_code',
  name: 'Authorization code with PKCE',
  grantType: 'authorization_code',
  hasUser: true,
  fields: [
    { name: 'redirect_uri', label: 'Redirect URI', whenEmpty: "The client's first" },
    {
      name: 'prompt',
      label: 'Prompt',
      whenEmpty: 'Only when needed',
      options: ['login', 'consent', 'none'],
    },
  ],

  async start(agent, choices) {
    const { id, redirectUris } = agent.client
    const redirectUri = choices.fields.redirect_uri ?? redirectUris[0]
    if (redirectUri === undefined) {
      throw new Refusal('invalid_request', `The client ${id} has no redirect URI.`, {
        fix: 'Choose another client or flow, or add to `redirectUris` of the client.',
      })
    }

    const verifier = agent.random()
    const parameters = {
      response_type: 'code',
      redirect_uri: redirectUri,
      scope: scopeParameter(choices),
      prompt: choices.fields.prompt,
      nonce: choices.scopes.includes('openid') ? agent.random() : undefined,
      code_challenge: sha256(verifier).toString('base64url'),
      code_challenge_method: 'S256',
    }
    return agent.authorize(parameters, ({ code }) =>
      agent.post(REDEEM, 'token', {
        grant_type: 'authorization_code',
        code,
        redirect_uri: redirectUri,
        code_verifier: verifier,
      }),
    )
  },
}
