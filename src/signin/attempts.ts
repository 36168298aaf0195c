import { Refusal } from '../http/refusal.ts'
import type { Sender } from '../http/senders.ts'
import { hashToken } from '../secrets/digest.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, HOUR } from '../time/clock.ts'
import type { OwnPageRequest, WaitingRequest } from './authorization-request.ts'

const ATTEMPT_LIFETIME = HOUR

/** An authorization request that waits for the user. Each tab has its own. */
export interface Attempt {
  /** Stands in the pages' forms. It works only in the browser it was made for, which stops CSRF. */
  handle: string
  request: WaitingRequest | OwnPageRequest
  /** Who signed in during this attempt, if anybody has. */
  signedInUserId?: string
}

export interface Visitor {
  browser: string
  sender: Sender
}

interface Dependencies {
  capacity: Capacity
  queries: Queries
  clock: Clock
  random: Random
}

export class Attempts {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Freezes a checked request, so that nothing the browser sends later can alter it. */
  async open(
    request: Attempt['request'],
    { browser, sender }: Visitor,
    signedInUserId?: string,
  ): Promise<Attempt> {
    const { queries, capacity, clock, random } = this.#deps
    const handle = randomToken(random)
    await queries
      .insertInto('sign_in_attempts')
      .values({
        handle_hash: hashToken(handle),
        browser_hash: hashToken(browser),
        request: JSON.stringify(request),
        signed_in_user_id: signedInUserId,
        expires_at: clock.now() + ATTEMPT_LIFETIME,
        ...(await capacity.claim(queries, 'sign_in_attempts', sender)),
      })
      .execute()
    return { handle, request, signedInUserId }
  }

  async resume(handle: string | undefined, browser: string | undefined): Promise<Attempt> {
    if (handle === undefined) throw expired('The form did not name its sign-in attempt.')
    const row = await this.#deps.queries
      .selectFrom('sign_in_attempts')
      .selectAll()
      .where('handle_hash', '=', hashToken(handle))
      .executeTakeFirst()
    if (!row || row.expires_at <= this.#deps.clock.now()) {
      throw expired('The sign-in attempt is unknown, or more than an hour old.')
    }
    if (browser === undefined || row.browser_hash !== hashToken(browser)) {
      throw new Refusal(
        'invalid_request',
        'This sign-in was started in another browser, or cookies are blocked.',
        {
          status: 403,
          cause: `The browser sent ${browser ? 'another' : 'no'} cookie for this sign-in attempt.`,
          fix: 'Keep cookies from the authorization request to the end of the sign-in.',
        },
      )
    }
    const signedInUserId = row.signed_in_user_id ?? undefined
    return { handle, request: JSON.parse(row.request), signedInUserId }
  }

  /** `null` once the attempt has used the sign-in, so that going back can't use it again. */
  async setSignedInUser({ handle }: Attempt, userId: string | null): Promise<void> {
    await this.#deps.queries
      .updateTable('sign_in_attempts')
      .set({ signed_in_user_id: userId })
      .where('handle_hash', '=', hashToken(handle))
      .execute()
  }
}

function expired(cause: string): Refusal {
  return new Refusal('invalid_request', 'This sign-in has expired.', { cause })
}
