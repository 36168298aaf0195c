import { createRemoteJWKSet, customFetch, errors, type JWTVerifyGetKey } from 'jose'
import { AuthError } from '../errors.ts'
import type { Settings } from './options.ts'
import { callProvider } from './transport.ts'

const LIFETIME = 600_000
const PAUSE = 10_000

/** The provider's signing keys. They are fetched again when old, or when a token names a new one. */
export class KeySet {
  readonly #remote: ReturnType<typeof createRemoteJWKSet>
  readonly #settings: Settings
  #pausedAt = Number.NEGATIVE_INFINITY

  constructor(url: string, settings: Settings) {
    this.#settings = settings
    this.#remote = createRemoteJWKSet(new URL(url), {
      // With these two equal, jose leaves the fetch for an unknown key to us.
      cacheMaxAge: LIFETIME,
      cooldownDuration: LIFETIME,
      [customFetch]: (target, init) => callProvider(settings, target, init),
    })
  }

  /** For a token that came in the provider's own answer. */
  readonly forAnswer = this.#finder(() => this.#remote.reload())

  /** For a token that anyone may have sent, who must not be able to flood the provider through us. */
  readonly forStranger = this.#finder(async () => {
    if (!this.#remote.reloading) {
      const { name, now } = this.#settings
      if (Math.abs(now() - this.#pausedAt) < PAUSE) {
        const message = `The keys of ${name} were asked for a moment ago. Try again shortly.`
        throw new AuthError('provider_unavailable', message)
      }
      this.#pausedAt = now()
    }
    await this.#remote.reload()
  })

  #finder(reload: () => Promise<void>): JWTVerifyGetKey {
    return async (header, token) => {
      try {
        if (this.#remote.fresh) return await this.#remote(header, token)
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error
      }
      await reload()
      return this.#remote(header, token)
    }
  }
}
