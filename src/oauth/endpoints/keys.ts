import { cacheFor } from '../../http/headers.ts'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import { HOUR, MINUTE } from '../../time/clock.ts'
import type { Endpoint } from '../endpoint.ts'

export const keysEndpoint: Endpoint = {
  name: 'keys',
  methods: ['GET', 'HEAD'],
  caller: 'anyone',
  isUnlimited: true,

  async handle({ server, reply }, { keys, clock, development }) {
    const now = clock.now()
    const published = await keys.publishedKeys(server, now - MAX_TOKEN_LIFETIME)
    // A development server in memory has new keys at each start.
    return reply.headers(cacheFor(development ? MINUTE : HOUR, now)).send({ keys: published })
  },
}
