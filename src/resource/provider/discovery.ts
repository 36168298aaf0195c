import { isText } from '../../client/checks.ts'
import { quote } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { JsonObject } from '../values.ts'
import { CachedDocument } from './cached-document.ts'
import { Connection } from './connection.ts'

interface Endpoints {
  keys?: string
  introspection?: string
  revocationFeed?: string
}

export interface Provider {
  connection: Connection
  endpoints: CachedDocument<Endpoints>
}

/** Nothing is fetched until the endpoints are first asked for. */
export function discover(settings: Settings): Provider {
  const { issuer, now } = settings
  const connection = new Connection(settings)
  const { origin, pathname } = new URL(issuer)
  const path = pathname.replace(/\/$/, '')

  const load = () =>
    connection.call({
      purpose: "read the provider's metadata",
      // OpenID Connect Discovery §4, and then RFC 8414 §3.1
      url: `${origin}${path}/.well-known/openid-configuration`,
      otherUrl: `${origin}/.well-known/oauth-authorization-server${path}`,
      read: (body, headers) => ({ value: readEndpoints(body, issuer), headers }),
    })
  return { connection, endpoints: new CachedDocument(load, now) }
}

function readEndpoints(metadata: JsonObject, issuer: string): Endpoints {
  // RFC 8414 §3.3
  if (metadata.issuer !== issuer) {
    throw new Error(`its issuer is ${quote(metadata.issuer)}, and not ${quote(issuer)}`)
  }
  const url = (value: unknown) => (isText(value) ? value : undefined)
  return {
    keys: url(metadata.jwks_uri),
    introspection: url(metadata.introspection_endpoint),
    revocationFeed: url(metadata.revocation_feed_endpoint),
  }
}
