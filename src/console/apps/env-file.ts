import { usesSecret } from '../../registry/clients.ts'
import type { Connection } from './connection.ts'

const USUAL_PORT = '8080'

/** What the snippets read. They hold no value of the app's, so nothing that was typed becomes code. */
export function envFile(connection: Connection, made: { secret?: string; sessionSecret: string }) {
  const { client, server, scopes } = connection
  const variables = {
    ISSUER: server.issuer,
    CLIENT_ID: client.id,
    CLIENT_SECRET: usesSecret(client) ? (made.secret ?? '') : undefined,
    SCOPE: scopes.join(' '),
    ...variablesOfKind(connection, made.sessionSecret),
  }
  const prefix = client.type === 'spa' ? 'VITE_' : ''
  return Object.entries(variables)
    .flatMap(([name, value]) => (value === undefined ? [] : `${prefix}${name}=${quoted(value)}`))
    .join('\n')
}

/** The first that a program can listen at. A native app's must be on loopback (RFC 8252 §7.3). */
export function callbackOf({ client }: Connection): URL | undefined {
  const fitting =
    client.type === 'native'
      ? /^http:\/\/(127\.0\.0\.1|localhost|\[::1\])(:\d+)?\/[^?]*$/
      : /^https?:\/\/[^/*?]+\/[^?]+$/
  const uri = client.redirectUris.find((one) => fitting.test(one))
  return uri ? new URL(uri) : undefined
}

function variablesOfKind(connection: Connection, sessionSecret: string) {
  const { client, server, grantType } = connection
  if (grantType === 'client_credentials') {
    return server.isOrg
      ? {}
      : { TOKEN_URL: `${server.endpointBase}/token`, AUDIENCE: server.audience }
  }
  const callback = callbackOf(connection)
  if (!callback) return { REDIRECT_URI: client.redirectUris[0] }
  if (client.type === 'spa' || client.type === 'native') return { REDIRECT_URI: callback.href }
  return {
    APP_URL: callback.origin,
    CALLBACK_PATH: callback.pathname,
    PORT: callback.port || USUAL_PORT,
    SESSION_SECRET: sessionSecret,
  }
}

/** People also give such a file to a shell, so no value may run there. */
function quoted(value: string): string {
  if (/^[\w.:/@+-]*$/.test(value)) return value
  // Node reads these two forms as a shell does. It has no escape for a value that fits neither.
  if (!/["$`\\!]/.test(value)) return `"${value}"`
  return `'${value.replaceAll("'", `'\\''`)}'`
}
