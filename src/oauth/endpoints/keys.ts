import { cacheFor } from '../../http/headers.ts'
import { KEY_SET_LIFETIME } from '../../keys/schedule.ts'
import { MINUTE } from '../../time/clock.ts'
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
    let goodFor = development ? MINUTE : KEY_SET_LIFETIME
    const published = await keys.publishedKeys(server).catch((error) => {
      goodFor = MINUTE
      return lastKnown.keysDespite(error, server)
    })
    return reply.headers(cacheFor(goodFor, now)).send({ keys: published })
  },
}
