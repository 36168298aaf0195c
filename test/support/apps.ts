import { assertionBy, clientKey } from './client-keys.ts'

export const CALLBACK = 'https://app.example/callback'

/** The body that makes a web app, but for the changes to its parts. */
export function webApp({ oauthClient, credentials, settings, ...top } = {}) {
  return {
    name: 'oidc_client',
    signOnMode: 'OPENID_CONNECT',
    label: 'Shop',
    credentials: { oauthClient: { ...credentials } },
    settings: {
      oauthClient: {
        application_type: 'web',
        grant_types: ['authorization_code', 'refresh_token'],
        response_types: ['code'],
        redirect_uris: [CALLBACK],
        ...oauthClient,
      },
      ...settings,
    },
    ...top,
  }
}

export function serviceApp({ oauthClient, ...changes } = {}) {
  const service = {
    application_type: 'service',
    grant_types: ['client_credentials'],
    response_types: ['token'],
    redirect_uris: [],
  }
  return webApp({ ...changes, oauthClient: { ...service, ...oauthClient } })
}

/** The app as the API showed it, and as a client that `Issuer` takes. */
export async function createApp(api, body = webApp()) {
  const app = await api.ok('POST', '/apps', body)
  const { id, credentials } = app
  const secret = credentials.oauthClient.client_secret
  return { app, id, path: `/apps/${id}`, secret, redirectUris: [CALLBACK] }
}

/** A service app that was granted the scopes. `signIn` gives the API as it calls it. */
export async function createApiClient(grantor, api, scopes) {
  const key = clientKey('first')
  const client = await createApp(
    api,
    serviceApp({
      credentials: { token_endpoint_auth_method: 'private_key_jwt' },
      oauthClient: { jwks: { keys: [key.jwk] } },
    }),
  )
  for (const scopeId of scopes) {
    await api.ok('POST', `${client.path}/grants`, { issuer: grantor.url, scopeId })
  }
  const askWith = async (signer = key) => {
    const proof = await assertionBy(grantor, client, signer, { aud: grantor.url })
    const fields = { grant_type: 'client_credentials', scope: scopes.join(' '), ...proof }
    return grantor.at('org').post('token', undefined, fields)
  }
  const signIn = async () => api.as(`Bearer ${(await askWith()).body.access_token}`)
  return { ...client, key, askWith, signIn }
}
