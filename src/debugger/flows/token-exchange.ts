import { Refusal } from '../../http/refusal.ts'
import { TOKEN_TYPES } from '../../oauth/grants/exchange/parameters.ts'
import { sharesDevices, TOKEN_EXCHANGE } from '../../registry/grant-types.ts'
import { DEVICE_SECRET_TYPE } from '../../tokens/device-secrets.ts'
import { cleanToken } from '../token-text.ts'
import { askForToken, type Flow } from './flow.ts'

const AS_EARLIER = { whenEmpty: 'From the last run that gave one', type: 'long' } as const

/** RFC 8693 */
export const onBehalfOfFlow: Flow = {
  id: 'on_behalf_of',
  name: 'Token exchange: on behalf of',
  grantType: TOKEN_EXCHANGE,
  suits: ({ type }) => type === 'service',
  scopes: 'api',
  fields: [{ name: 'subject_token', label: "A user's access token", ...AS_EARLIER }],

  start(agent, { fields }) {
    const earlier = agent.earlierTokens(
      ({ flow, tokens }) => flow.scopes === 'user' && tokens.access_token !== undefined,
    )
    const token = fields.subject_token ?? earlier.access_token
    return askForToken(agent, {
      subject_token: required(token, "a user's access token", 'with a user'),
      subject_token_type: TOKEN_TYPES.access,
      audience: agent.server.audience,
    })
  },
}

/** OpenID Connect Native SSO §4 */
export const nativeSsoFlow: Flow = {
  id: 'native_sso',
  name: 'Token exchange: Native SSO',
  grantType: TOKEN_EXCHANGE,
  suits: sharesDevices,
  scopes: 'user',
  fields: [
    { name: 'subject_token', label: "The other app's ID token", ...AS_EARLIER },
    { name: 'actor_token', label: 'Its device secret', ...AS_EARLIER },
  ],

  start(agent, { fields }) {
    const earlier = agent.earlierTokens(({ tokens }) => tokens.device_secret !== undefined)
    const source = 'with the scope device_sso'
    return askForToken(agent, {
      subject_token: required(fields.subject_token ?? earlier.id_token, 'an ID token', source),
      subject_token_type: TOKEN_TYPES.id,
      actor_token: required(fields.actor_token ?? earlier.device_secret, 'a device secret', source),
      actor_token_type: DEVICE_SECRET_TYPE,
      audience: agent.server.audience,
    })
  },
}

function required(token: string | undefined, what: string, source: string): string {
  if (token !== undefined) return cleanToken(token)
  throw new Refusal('invalid_request', `This exchange needs ${what}.`, {
    fix: `Paste one, or first run a flow ${source}.`,
  })
}
