import { NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { isAccountable } from '../../registry/clients.ts'
import { toSeconds } from '../../time/clock.ts'
import { readFeed } from '../../tokens/revocation-feed.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Endpoint } from '../endpoint.ts'

/** Grantor's own: the feed that lets an API check tokens by itself and still honour revocations. */
export const revocationFeedEndpoint: Endpoint = {
  name: 'revocations',
  methods: ['POST'],
  caller: 'client',

  async handle(call, services) {
    const { server, request, reply } = call
    const caller = await authenticateClient(call, services, { exactMethod: false })
    if (!isAccountable(caller.client)) {
      throw new Refusal(
        'invalid_client',
        'Only a client with a secret or a key may follow the feed.',
        { fix: 'Use a client that the operator has set up, and not one that registered itself.' },
      )
    }
    const page = await readFeed(services, server.id, caller.parameters.get('cursor'))
    const keys = await services.keys.verificationKeys(server)
    request.trace.isRoutine = true

    return reply.headers(NO_STORE).send({
      revoked: page.revoked.map(({ jtiPrefix, expiresAt }) => {
        return { jti_prefix: jtiPrefix, exp: toSeconds(expiresAt) }
      }),
      cursor: page.cursor,
      more: page.more,
      // Read last: whatever was swept before the page was read has expired by this time.
      now: toSeconds(services.clock.now()),
      kids: keys.map((key) => key.jwk.kid),
    })
  },
}
