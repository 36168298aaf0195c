import { z } from 'zod'
import { uniqueBy } from '../../provisioning/definitions/fields.ts'
import type { HookInput } from '../../provisioning/documents/hooks.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { Hook } from '../../registry/hooks.ts'
import { statuses } from '../api/lifecycle.ts'
import { notImplemented, only } from '../api/shapes.ts'
import { statusIn } from '../documents/resource.ts'

export const TOKEN_HOOK_TYPE = 'com.okta.oauth2.tokens.transform'
export const VERSION = '1.0.0'

const text = z.string().nullish()

const channelConfig = z.object({
  uri: text,
  method: only('POST'),
  headers: z
    .array(z.object({ key: z.string(), value: z.string() }))
    .superRefine(uniqueBy('key', (key) => key.toLowerCase()))
    .nullish(),
  authScheme: z.object({ type: only('HEADER'), key: text, value: text }).nullish(),
  authType: only('client_secret_post', 'client_secret_basic'),
  clientId: text,
  clientSecret: text,
  tokenUrl: text,
  scope: text,
  hookKeyId: notImplemented('Use a client secret.'),
})

const channel = z.object({
  type: z.enum(['HTTP', 'OAUTH']).nullish(),
  version: only(VERSION),
  config: channelConfig.nullish(),
})

export const partialHookBody = z.object({
  name: text,
  status: statuses.shown.nullish(),
  type: only(TOKEN_HOOK_TYPE),
  version: only(VERSION),
  channel: channel.nullish(),
  grantor: z.strictObject({ onFailure: z.enum(['ignore', 'deny']).optional() }).nullish(),
})

export const hookBody = partialHookBody.extend({
  name: z.string(),
  channel: channel.extend({ config: channelConfig.extend({ uri: z.string() }) }),
})

type Body = z.output<typeof partialHookBody>
type ChannelConfig = z.output<typeof channelConfig>

/** A hook's channel in Okta's form, without its secrets. */
export function channelOf({ url, headers, plainHeaders = {}, oauth }: Hook) {
  const [key] = Object.keys(headers)
  const config = {
    uri: url,
    method: 'POST' as const,
    headers: Object.entries(plainHeaders).map(([key, value]) => ({ key, value })),
    authScheme: key === undefined ? null : { type: 'HEADER' as const, key },
  }
  if (!oauth) return { type: 'HTTP' as const, version: VERSION, config }
  const { clientId, tokenUrl, scope } = oauth
  const authType = oauth.clientAuthentication ?? 'client_secret_basic'
  const client = { authType, clientId, tokenUrl, scope }
  return { type: 'OAUTH' as const, version: VERSION, config: { ...config, ...client } }
}

/** A partial update as the whole body that it stands for. */
export function completed(body: Body, known: Hook): Body {
  const stored = channelOf(known)
  const given = Object.entries(body.channel?.config ?? {}).filter(([, value]) => value !== null)
  const type = body.channel?.type ?? stored.type
  const { uri, headers } = stored.config
  const kept = type === stored.type ? stored.config : { uri, headers }
  const config = { ...kept, ...Object.fromEntries(given) }
  return { ...body, name: body.name ?? known.name, channel: { type, config } }
}

export function toHookInput(body: Body, known?: Hook): HookInput {
  const config: ChannelConfig = body.channel?.config ?? {}
  const plainHeaders = config.headers?.map(({ key, value }) => [key, value]) ?? []
  return {
    name: body.name ?? '',
    status: statusIn(body),
    url: config.uri ?? '',
    headers: secretHeadersOf(config, known),
    plainHeaders: plainHeaders.length > 0 ? Object.fromEntries(plainHeaders) : undefined,
    oauth: oauthOf(config, body.channel?.type === 'OAUTH'),
    onFailure: body.grantor?.onFailure ?? known?.onFailure,
  }
}

/** `authScheme` is the first of them. Okta has no member for any others, so those stay. */
function secretHeadersOf({ authScheme }: ChannelConfig, known?: Hook) {
  const [first, ...others] = Object.keys(known?.headers ?? {})
  const kept = Object.fromEntries(others.map((header) => [header, undefined]))
  if (!authScheme?.key && !authScheme?.value) return kept
  const key = authScheme.key || first
  if (key === undefined) throw new ProvisioningError('Must be given.', 'authScheme.key')
  const given = { [key]: authScheme.value || undefined }
  return { ...given, ...kept, ...given }
}

function oauthOf(config: ChannelConfig, isWanted: boolean): HookInput['oauth'] {
  const oauth = {
    tokenUrl: config.tokenUrl || undefined,
    clientId: config.clientId || undefined,
    clientSecret: config.clientSecret || undefined,
    clientAuthentication: config.authType ?? undefined,
    scope: config.scope || undefined,
  }
  if (isWanted) return oauth
  if (Object.values(oauth).every((value) => value === undefined)) return undefined
  throw new ProvisioningError('Must be OAUTH for a hook with a client.', 'channel.type')
}
