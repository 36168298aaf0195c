import { SECOND, toSeconds } from '../time/clock.ts'
import { type Diagnosis, Refusal } from './refusal.ts'

export type RateLimitName = 'address' | 'client' | 'user' | 'management'
type Bottleneck = 'requests' | 'event_loop' | 'passwords' | 'store'

/** How one sender stands in its current minute. */
export interface Allowance {
  limit: number
  remaining: number
  /** A whole second. */
  resetsAt: number
}

export function allowanceHeaders({ limit, remaining, resetsAt }: Allowance) {
  return {
    'x-rate-limit-limit': String(limit),
    'x-rate-limit-remaining': String(remaining),
    'x-rate-limit-reset': String(toSeconds(resetsAt)),
  }
}

/** Says nothing against the request itself, so no route puts it into other words. */
export class OverLimit extends Refusal {
  constructor(
    readonly limit: RateLimitName | Bottleneck,
    /** In seconds. */
    readonly retryAfter: number,
    description: string,
    detail: Refusal['detail'],
  ) {
    const headers = { ...detail.headers, 'retry-after': String(retryAfter) }
    super('temporarily_unavailable', description, { ...detail, headers })
  }
}

export function rateLimited(
  name: RateLimitName,
  allowance: Allowance,
  now: number,
  diagnosis: Diagnosis,
): OverLimit {
  const wait = Math.ceil((allowance.resetsAt - now) / SECOND)
  return new OverLimit(name, wait, 'API call exceeded rate limit due to too many requests.', {
    ...diagnosis,
    status: 429,
    oktaCode: 'E0000047',
    // Okta's SDKs wait from the Date header until the reset.
    headers: { ...allowanceHeaders(allowance), date: new Date(now).toUTCString() },
  })
}

export function busy(bottleneck: Bottleneck, wait: number, diagnosis: Diagnosis): OverLimit {
  const description = 'The server is busy. Try again in a moment.'
  return new OverLimit(bottleneck, toSeconds(wait), description, diagnosis)
}
