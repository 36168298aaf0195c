import { createHmac, timingSafeEqual } from 'node:crypto'
import { isText } from '../../client/checks.ts'

const STEP_SECONDS = 60
const LIFETIME_STEPS = 3
const NONCE = /^(\d{1,12})\.[\w-]{43}$/

/**
 * RFC 9449 §9. A nonce is the number of a minute and its keyed hash, so processes that share the
 * secret agree on it and store nothing. Times are in seconds.
 */
export class Nonces {
  readonly #secret: string

  constructor(secret: string) {
    this.#secret = secret
  }

  at(time: number): string {
    return this.#of(Math.floor(time / STEP_SECONDS))
  }

  /** How much longer the nonce is good. Zero or less if it is old, or not ours. */
  secondsLeft(nonce: unknown, time: number): number {
    if (!isText(nonce)) return 0
    const digits = NONCE.exec(nonce)?.[1]
    if (digits === undefined) return 0
    const step = Number(digits)
    const [given, expected] = [Buffer.from(nonce), Buffer.from(this.#of(step))]
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) return 0
    // The next minute's nonce passes, since another process's clock may be ahead of ours.
    if ((step - 1) * STEP_SECONDS > time) return 0
    return (step + LIFETIME_STEPS) * STEP_SECONDS - time
  }

  #of(step: number): string {
    const hash = createHmac('sha256', this.#secret).update(`dpop-nonce.${step}`)
    return `${step}.${hash.digest('base64url')}`
  }
}
