import { clientParty, serverParty, userParty } from '../../audit/event.ts'
import { oauthEvent } from '../../audit/event-types.ts'
import type { User } from '../../directory/users.ts'
import { NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { appendQuery } from '../../http/urls.ts'
import { PATHS } from '../../pages/paths.ts'
import { requireGrantType } from '../../policy/access.ts'
import { type Client, isPublic } from '../../registry/clients.ts'
import { CIBA } from '../../registry/grant-types.ts'
import { noticeRoute } from '../../signin/authenticators/push.ts'
import { toSeconds } from '../../time/clock.ts'
import { POLL_INTERVAL } from '../../tokens/device-codes.ts'
import { countPrompt } from '../ciba/prompt-cap.ts'
import { readBackchannelRequest } from '../ciba/read-request.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Endpoint } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

/** CIBA Core §7, in poll mode. */
export const backchannelEndpoint: Endpoint = {
  name: 'bc/authorize',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'ciba.request',

  async handle(call, services) {
    const { access, guessLimits, deviceCodes, audit } = services
    const { server, request, reply } = call
    const { client, parameters } = await authenticateClient(call, services, { exactMethod: true })
    if (isPublic(client)) {
      throw new Refusal('unauthorized_client', 'Only a client with a secret or a key can use CIBA.')
    }
    requireGrantType(client, CIBA)
    const asked = await readBackchannelRequest({ server, client }, parameters, services)
    const { user, scopes, lifetime } = asked
    request.trace.user = user
    // Nobody is disturbed for what they could not allow.
    const admitted = await access.admit({ server, client, user, grantType: CIBA, scopes })
    await countPrompt(guessLimits, user)

    const author = { actor: clientParty(client), origin: request.trace.origin }
    const { code, hash } = await audit.commit(author, (change) => {
      change.record({
        type: oauthEvent(server, 'ciba.request'),
        targets: [userParty(user), serverParty(server)],
        facts: { scopes: admitted.scopes },
      })
      return deviceCodes.issueTo(change, { server, client }, asked)
    })
    await tellUser(user, client, hash, services)
    return reply.headers(NO_STORE).send({
      auth_req_id: code,
      expires_in: toSeconds(lifetime),
      interval: toSeconds(POLL_INTERVAL),
    })
  },
}

/** Without the binding message: a client must not be able to write to users in our name. */
async function tellUser(user: User, client: Client, id: string, { messenger, url }: OAuthServices) {
  const route = noticeRoute(user, await messenger.channels())
  if (!route) return
  const link = url + appendQuery(PATHS.appRequest, { id })
  messenger.sendLater({
    ...route,
    purpose: 'approval',
    subject: `${client.name} asks for access to your account`,
    text: `${client.name} asks for access to your account. See what it wants, and allow or deny it: ${link}`,
    link,
    user,
  })
}
