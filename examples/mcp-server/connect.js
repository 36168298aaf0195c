import { UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'

/**
 * The official client, which finds all but the server's URL by itself. `visit` sends the user to a
 * URL, and resolves to the one that they come back to. With `clientMetadataUrl` it doesn't register.
 */
export async function connect(url, { redirectUrl, clientMetadataUrl, visit }) {
  const kept = { state: crypto.randomUUID() }
  const authProvider = {
    redirectUrl,
    clientMetadataUrl,
    clientMetadata: {
      client_name: 'Notes for the terminal',
      redirect_uris: [redirectUrl],
      grant_types: ['authorization_code', 'refresh_token'],
      token_endpoint_auth_method: 'none',
    },
    state: () => kept.state,
    clientInformation: () => kept.client,
    saveClientInformation: (client) => Object.assign(kept, { client }),
    tokens: () => kept.tokens,
    saveTokens: (tokens) => Object.assign(kept, { tokens }),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => Object.assign(kept, { verifier }),
    redirectToAuthorization: (signInUrl) => Object.assign(kept, { signInUrl }),
  }
  const newTransport = () => new StreamableHTTPClientTransport(new URL(url), { authProvider })
  const client = new Client({ name: 'notes-terminal', version: '1.0.0' })

  const first = newTransport()
  try {
    await client.connect(first)
  } catch (error) {
    if (!(error instanceof UnauthorizedError)) throw error
    await first.finishAuth(codeIn(await visit(kept.signInUrl), kept.state))
    await client.connect(newTransport())
  }
  return { client, authProvider }
}

function codeIn({ searchParams }, state) {
  if (searchParams.get('state') !== state) throw new Error('This answers another sign-in.')
  if (searchParams.has('error')) throw new Error(searchParams.get('error_description'))
  return searchParams.get('code')
}
