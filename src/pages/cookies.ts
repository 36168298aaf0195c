import { parse, serialize } from 'cookie'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { senderOf } from '../http/senders.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Visitor } from '../signin/attempts.ts'
import { DAY, toSeconds } from '../time/clock.ts'

const YEAR = toSeconds(365 * DAY)

const COOKIES = {
  /** The signed-in session. It goes when the browser closes. */
  session: { name: 'sid', maxAge: undefined },
  /** Tells one browser from another, signed in or not. Forms are tied to it. */
  browser: { name: 'browser', maxAge: YEAR },
  /** Shows that this browser has signed in to an account before. */
  browserProof: { name: 'known', maxAge: YEAR },
  /** Makes this browser a second factor of the users who set it up to approve their sign-ins. */
  approver: { name: 'approver', maxAge: YEAR },
}

type CookieKind = keyof typeof COOKIES

export class Cookies {
  readonly #secure: boolean
  readonly #prefix: string
  readonly #random: Random

  /** Everything follows from the public URL, since a proxy may speak plain http to us. */
  constructor({ url, random }: { url: string; random: Random }) {
    const { protocol, port } = new URL(url)
    this.#secure = protocol === 'https:'
    // Browsers share a host's cookies between its ports, and on localhost that means other apps.
    const own = port ? `grantor-${port}-` : 'grantor-'
    this.#prefix = this.#secure ? `__Host-${own}` : own
    this.#random = random
  }

  get(request: FastifyRequest, kind: CookieKind): string | undefined {
    const value = parse(request.headers.cookie ?? '')[this.nameOf(kind)]
    return value !== undefined && /^[\w-]{43}$/.test(value) ? value : undefined
  }

  set(reply: FastifyReply, kind: CookieKind, value: string): void {
    this.#send(reply, kind, value, COOKIES[kind].maxAge)
  }

  clear(reply: FastifyReply, kind: CookieKind): void {
    this.#send(reply, kind, '', 0)
  }

  /** The browser's id. A browser that has none is given one. */
  identifyBrowser(reply: FastifyReply): string {
    const browser = this.get(reply.request, 'browser') ?? randomToken(this.#random)
    this.set(reply, 'browser', browser)
    return browser
  }

  identifyVisitor(reply: FastifyReply): Visitor {
    return { browser: this.identifyBrowser(reply), sender: senderOf(reply.request.trace) }
  }

  nameOf(kind: CookieKind): string {
    return this.#prefix + COOKIES[kind].name
  }

  #send(reply: FastifyReply, kind: CookieKind, value: string, maxAge: number | undefined): void {
    const name = this.nameOf(kind)
    // An app on another site renews in a hidden frame. Browsers allow None only with Secure.
    const sameSite = kind === 'session' && this.#secure ? 'none' : 'lax'
    const flags = { path: '/', httpOnly: true, secure: this.#secure, sameSite } as const
    reply.header('set-cookie', serialize(name, value, { ...flags, maxAge }))
  }
}
