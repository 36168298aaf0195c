import type { Attempt } from '../provider/code-flow.ts'
import type { CookieJar } from './cookie-jar.ts'
import type { WebSettings } from './options.ts'
import { Sealer } from './sealer.ts'

/** Fixed names bound the cookies even when many tabs start at once and none sees the others'. */
const SLOTS = ['login0', 'login1', 'login2', 'login3', 'login4'] as const
const LONGEST_COOKIE = 1000
const LIFETIME_SECONDS = 1800

/** The most that unfinished sign-ins add to a request, with their names. */
export const ATTEMPT_BYTES = SLOTS.length * (LONGEST_COOKIE + 32)

interface WebAttempt extends Attempt {
  returnTo?: string | undefined
  endsAt: number
}

/** The sign-ins that a browser has started, each in a cookie of its own. */
export class Attempts {
  readonly #sealer: Sealer<WebAttempt>
  readonly #now: () => number
  #turn = 0

  constructor(settings: WebSettings) {
    this.#sealer = new Sealer('attempt', settings)
    this.#now = settings.now
  }

  async add(jar: CookieJar, attempt: Attempt, returnTo: string | undefined): Promise<void> {
    const endsAt = this.#now() + LIFETIME_SECONDS * 1000
    // A return URL that does not fit loses its query, and then is dropped.
    for (const candidate of [returnTo, returnTo?.split('?')[0], undefined]) {
      const sealed = await this.#sealer.seal({ ...attempt, returnTo: candidate, endsAt })
      if (sealed.length > LONGEST_COOKIE) continue
      return jar.set(await this.#nextSlot(jar), sealed, LIFETIME_SECONDS)
    }
  }

  /** Finds the attempt that a callback's state names, and spends it. */
  async take(jar: CookieJar, state: string | null): Promise<WebAttempt | undefined> {
    const found = (await this.#read(jar)).find(({ attempt }) => attempt?.state === state)
    if (found) jar.clear(found.slot)
    return found?.attempt
  }

  /** Free slots are given out in turn, so tabs that start together get different ones. */
  async #nextSlot(jar: CookieJar): Promise<string> {
    const slots = await this.#read(jar)
    const free = slots.filter(({ attempt }) => !attempt)
    const [oldest] = slots.toSorted((a, b) => (a.attempt?.endsAt ?? 0) - (b.attempt?.endsAt ?? 0))
    return (free[this.#turn++ % free.length] ?? oldest)?.slot ?? SLOTS[0]
  }

  #read(jar: CookieJar) {
    return Promise.all(
      SLOTS.map(async (slot) => ({ slot, attempt: await this.#sealer.open(jar.get(slot)) })),
    )
  }
}
