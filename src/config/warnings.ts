import { isSecureUrl } from '../http/urls.ts'
import { isOutOfReach } from '../outbound/reach.ts'
import type { ClientDefinition } from '../provisioning/definitions/client.ts'
import type { Problem } from './problems.ts'
import type { ConfigData } from './schema.ts'

const SOUND_SECRET_LENGTH = 16

/** Settings that are valid, but don't do what their author may think. */
export function findWarnings(config: ConfigData): Problem[] {
  const { clients, outbound } = config
  const warnings = [...ofRegistration(config)]
  for (const [index, client] of clients.entries()) {
    const called = ofCalledUrls(client, outbound.allow)
    const found = [...ofClient(client), ...ofPlainRedirects(client), ...called]
    for (const { path, message } of found) {
      warnings.push({ path: ['clients', index, ...path], message })
    }
  }
  return warnings
}

function* ofRegistration({ registration, delivery }: ConfigData): Generator<Problem> {
  if (!registration.enabled || delivery?.email) return
  const message = '`grantor serve` offers registration only if `delivery.email` is set.'
  yield { path: ['registration', 'enabled'], message }
}

function* ofClient(client: ClientDefinition): Generator<Problem> {
  for (const key of ['secret', 'secondSecret'] as const) {
    const secret = client[key]
    if (secret === undefined || secret.length >= SOUND_SECRET_LENGTH) continue
    const message = `A secret of under ${SOUND_SECRET_LENGTH} characters can be guessed.`
    yield { path: [key], message }
  }
}

/** OIDC Core §3.2.2.1 */
function* ofPlainRedirects({ grantTypes, redirectUris }: ClientDefinition): Generator<Problem> {
  if (!grantTypes.includes('implicit')) return
  for (const [index, uri] of redirectUris.entries()) {
    const url = new URL(uri)
    if (url.protocol !== 'http:' || isSecureUrl(url)) continue
    const message = 'The implicit grant sends tokens here, and plain http does not protect them.'
    yield { path: ['redirectUris', index], message }
  }
}

function* ofCalledUrls(client: ClientDefinition, allowed: string[]): Generator<Problem> {
  for (const key of ['jwksUri', 'backchannelLogoutUri'] as const) {
    const url = URL.parse(client[key] ?? '')
    if (!url || !isOutOfReach(allowed, url)) continue
    const message = '`grantor serve` calls this URL only if `outbound.allow` lists its host.'
    yield { path: [key], message }
  }
}
