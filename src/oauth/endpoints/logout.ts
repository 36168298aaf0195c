import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { appendQuery } from '../../http/urls.ts'
import { requestSignOut } from '../../pages/sign-out.ts'
import type { Clients } from '../../registry/clients.ts'
import { isRegisteredUri } from '../../registry/redirect-uris.ts'
import { deviceHashOf, dsHashOf } from '../../tokens/device-secrets.ts'
import { readState, requireActiveClient } from '../authorization/callback.ts'
import { type Call, type Endpoint, parametersOf } from '../endpoint.ts'
import { type IdTokenHint, readIdTokenHint } from '../id-token-hint.ts'
import type { OAuthServices } from '../services.ts'
import { unregisteredUri } from '../uri-mismatch.ts'

/** OpenID Connect RP-Initiated Logout. It ends the browser's session, and no token but a device's. */
export const logoutEndpoint: Endpoint = {
  name: 'logout',
  methods: ['GET', 'POST'],
  caller: 'browser',

  async handle(call, services) {
    const { server, reply } = call
    const parameters = parametersOf(call)

    const token = parameters.get('id_token_hint')
    const hint = token
      ? await readIdTokenHint(services.keys, server, token, 'invalid_token')
      : undefined
    const clientId = parameters.get('client_id') ?? hint?.clientId
    if (hint && clientId !== hint.clientId) {
      throw new Refusal('invalid_request', "The 'id_token_hint' was issued to another client.", {
        cause: `The id_token_hint is of the client ${hint.clientId}, and client_id names another.`,
      })
    }
    const returnTo = await returnUri(call, services.clients, clientId, parameters)
    const deviceSecret = parameters.get('device_secret')
    if (deviceSecret !== undefined) await signOutDevice(call, services, deviceSecret, hint)
    return requestSignOut(reply, services, {
      hint: hint && { userId: hint.userId, sid: hint.sid },
      returnTo,
    })
  },
}

/** Native SSO: every app that shares the secret is signed out. */
async function signOutDevice(
  call: Call,
  { clients, revoker }: OAuthServices,
  secret: string,
  hint: IdTokenHint | undefined,
): Promise<void> {
  if (!hint || hint.dsHash !== dsHashOf(deviceHashOf(secret))) {
    throw new Refusal('invalid_request', "The 'device_secret' is not that of the 'id_token_hint'.")
  }
  const client = await requireActiveClient(call, clients, hint.clientId)
  const { trace } = call.request
  const whyNot = await revoker.revoke({ server: call.server, client }, secret, trace.origin)
  if (whyNot) trace.diagnosis = { cause: `The device secret was not revoked. ${whyNot}` }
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

  const client = await requireActiveClient(call, clients, clientId)
  if (!isRegisteredUri(client, client.postLogoutRedirectUris, uri)) {
    const description = "The 'post_logout_redirect_uri' is not registered for this app."
    throw new Refusal(
      'invalid_request',
      description,
      unregisteredUri('postLogoutRedirectUris', client, uri),
    )
  }
  return appendQuery(uri, { state: readState(parameters) })
}
