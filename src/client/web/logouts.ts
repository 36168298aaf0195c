import { randomUUID } from 'node:crypto'
import { decodeJwt } from 'jose'
import { isText } from '../checks.ts'
import type { LogoutToken } from '../provider/logout-token.ts'
import { createLedger, type Entry, type Ledger, ledgerInMemory } from './ledger.ts'
import type { WebSettings } from './options.ts'

/** The sign-in at the provider that a session stems from. Later ID tokens may leave out the sid. */
export interface Origin {
  sub: string
  sid?: string | undefined
  /** When the first ID token was issued, in seconds by the provider's clock. */
  at: number
  /** Logouts of that same second that had already arrived, and so were not meant for it. */
  outlives: string[]
}

export function createLogouts(settings: WebSettings): Logouts {
  const { backChannelLogout, frontChannelLogout } = settings.urls
  // With no route none can arrive, and the store is spared two reads on each request.
  if (!backChannelLogout && !frontChannelLogout) return new Logouts(ledgerInMemory())
  const signIns = frontChannelLogout && createLedger('sign-in', settings)
  return new Logouts(createLedger('logout', settings), signIns)
}

/**
 * The logouts that the provider has announced. Sessions can't be looked up by user, least of all in
 * cookies, so each session is checked against these when it is next used.
 */
export class Logouts {
  readonly #logouts: Ledger
  /** The latest sign-in under each sid. Only front-channel logout needs it. */
  readonly #signIns: Ledger | undefined

  constructor(logouts: Ledger, signIns?: Ledger) {
    this.#logouts = logouts
    this.#signIns = signIns
  }

  async originOf(idToken: string): Promise<Origin> {
    const { sub, sid, iat: at } = decodeJwt<{ sub: string; iat: number }>(idToken)
    const origin = { sub, sid: isText(sid) ? sid : undefined, at }
    const ties = (await this.#concerning(origin)).filter((logout) => logout.at === at)
    return { ...origin, outlives: ties.map(({ id }) => id) }
  }

  async haveEnded(origin: Origin): Promise<boolean> {
    // A logout that was forgotten may have been for this session.
    if (origin.at <= this.#logouts.forgottenUpTo) return true
    const logouts = await this.#concerning(origin)
    return logouts.some(({ id, at }) => at >= origin.at && !origin.outlives.includes(id))
  }

  /** A token that is sent again ends nothing newer than itself, so replays need no list. */
  async addFromToken({ jti: id, iat: at, sid, sub }: LogoutToken): Promise<void> {
    if (sid) await keepLatest(this.#logouts, `sid ${sid}`, { id, at })
    // Where a session's ID token had no sid, any logout of its user may be the one for it.
    if (sub) await keepLatest(this.#logouts, `${sid ? 'no-sid' : 'sub'} ${sub}`, { id, at })
  }

  async noteSignIn({ sid, at }: Origin): Promise<void> {
    if (sid && this.#signIns) await keepLatest(this.#signIns, sid, { id: sid, at })
  }

  /** Anyone can send a sid, so one that no session has is not kept. */
  async addFromBrowser(sid: string): Promise<void> {
    const signIn = await this.#signIns?.get(sid)
    if (signIn) await keepLatest(this.#logouts, `sid ${sid}`, { id: randomUUID(), at: signIn.at })
  }

  async #concerning({ sub, sid }: Pick<Origin, 'sub' | 'sid'>): Promise<Entry[]> {
    const names = [`sub ${sub}`, sid ? `sid ${sid}` : `no-sid ${sub}`]
    const found = await Promise.all(names.map((name) => this.#logouts.get(name)))
    return found.filter((entry) => entry !== undefined)
  }
}

async function keepLatest(ledger: Ledger, name: string, entry: Entry): Promise<void> {
  const present = await ledger.get(name)
  if (!present || present.at <= entry.at) await ledger.set(name, entry)
}
