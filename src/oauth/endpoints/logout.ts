import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { appendQuery } from '../../http/urls.ts'
import { currentSession } from '../../pages/current-session.ts'
import { signOut, signOutForm } from '../../pages/sign-out.ts'
import { confirmSignOutView } from '../../pages/views/session.tsx'
import type { Clients } from '../../registry/clients.ts'
import { isRegisteredUri } from '../../registry/redirect-uris.ts'
import { requireNamedClient } from '../client-auth/identify.ts'
import { isCrossSitePost, repeatAsGet } from '../cross-site-post.ts'
import { type Call, type Endpoint, parametersOf } from '../endpoint.ts'
import { readIdTokenHint } from '../id-token-hint.ts'
import { unregisteredUri } from '../uri-mismatch.ts'

/** OpenID Connect RP-Initiated Logout. It ends the browser's session; tokens stay as they are. */
export const logoutEndpoint: Endpoint = {
  name: 'logout',
  methods: ['GET', 'POST'],
  caller: 'browser',

  async handle(call, services) {
    const { server, request, reply } = call
    const parameters = parametersOf(call)
    if (isCrossSitePost(call)) return repeatAsGet(call, 'logout', parameters)

    const token = parameters.get('id_token_hint')
    const hint = token
      ? await readIdTokenHint(services.keys, server, token, 'invalid_token')
      : undefined
    const clientId = parameters.get('client_id') ?? hint?.clientId
    if (hint && clientId !== hint.clientId) {
      throw new Refusal('invalid_request', "The 'id_token_hint' was issued to another client.")
    }
    const returnTo = await returnUri(call, services.clients, clientId, parameters)

    const session = await currentSession(request, services)
    // §2: any page can link here, so without the user's own ID token they are asked first.
    if (session && session.user.id !== hint?.userId) {
      return services.pages.send(
        reply,
        confirmSignOutView(signOutForm(services, session, returnTo)),
      )
    }
    return signOut(reply, services, session, returnTo)
  },
}

async function returnUri(
  call: Call,
  clients: Clients,
  clientId: string | undefined,
  parameters: Parameters,
): Promise<string | undefined> {
  const uri = parameters.get('post_logout_redirect_uri')
  if (uri === undefined) return undefined
  if (clientId === undefined) {
    call.request.trace.diagnosis = {
      cause:
        'The post_logout_redirect_uri is ignored, since no client is named to check it against.',
      fix: 'Send id_token_hint or client_id with it.',
    }
    return undefined
  }

  const client = await requireNamedClient(call, clients, clientId)
  if (!isRegisteredUri(client, client.postLogoutRedirectUris, uri)) {
    const description = "The 'post_logout_redirect_uri' is not registered for this app."
    throw new Refusal(
      'invalid_request',
      description,
      unregisteredUri('postLogoutRedirectUris', client, uri),
    )
  }
  return appendQuery(uri, { state: parameters.get('state') })
}
