import { cacheFor } from '../../http/headers.ts'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import { HOUR, MINUTE } from '../../time/clock.ts'
import type { Endpoint } from '../endpoint.ts'

export const keysEndpoint: Endpoint = {
  name: 'keys',
  methods: ['GET', 'HEAD'],
  caller: 'anyone',
  isUnlimited: true,
  outlivesDatabase: true,

  async handle({ server, reply }, { keys, lastKnown, clock, development }) {
    const now = clock.now()
    // A development server in memory has new keys at each start.
    let goodFor = development ? MINUTE : HOUR
    const published = await keys.publishedKeys(server, now - MAX_TOKEN_LIFETIME).catch((error) => {
      goodFor = MINUTE
      return lastKnown.keysDespite(error, server)
    })
    return reply.headers(cacheFor(goodFor, now)).send({ keys: published })
  },
}
