import type { Provider } from '../provider/provider.ts'
import { createTokenSource, type TokenSource } from '../token-source.ts'
import { type User, userOf } from '../tokens.ts'
import type { CookieJar } from './cookie-jar.ts'
import type { SessionRecord } from './session-storage.ts'
import type { Sessions } from './sessions.ts'

/** A signed-in browser, for the length of one request. Logging it shows no token. */
export interface Session extends TokenSource {
  /** Reading it is a TypeError if there is neither an ID token nor a userinfo endpoint. */
  readonly user: User
}

export function createSession(
  sessions: Sessions,
  jar: CookieJar,
  loaded: SessionRecord,
  provider: Provider,
): Session {
  let record = loaded
  const source = createTokenSource(
    {
      current: async () => sessions.current(record).tokens,
      async renew(stale) {
        record = await sessions.renew(jar, record, stale)
        return record.tokens
      },
    },
    provider,
  )
  return {
    ...source,
    get user() {
      return userOf(record)
    },
  }
}
