import type { JWK } from 'jose'
import type { Proofs } from '../client/dpop.ts'
import type { Diagnosis } from '../http/refusal.ts'
import type { Choices } from './choices.ts'
import type { HttpRequest } from './http-request.ts'
import { opened } from './keys.ts'
import type { Ruling } from './ruling.ts'
import type { ScopeKind } from './scopes.ts'

export const TOKEN_NAMES = {
  access_token: 'Access token',
  id_token: 'ID token',
  refresh_token: 'Refresh token',
  device_secret: 'Device secret',
  // A hybrid flow gets these beside its code.
  front_access_token: 'Access token from the browser',
  front_id_token: 'ID token from the browser',
}

export type TokenName = keyof typeof TOKEN_NAMES

/** One request and its answer. */
export interface Step {
  title: string
  note?: string
  request: HttpRequest
  /** A request of the browser's has none, since it depends on cookies and pages. */
  curl?: string
  response: { status: number; headers: Record<string, string>; body?: Record<string, unknown> }
  /** The OAuth error code, or else the status, of a refusal. */
  error?: string
  diagnosis?: Diagnosis
  ruling?: Ruling
}

/** One flow, and whatever was done with its tokens afterwards. */
export interface Run {
  id: string
  choices: Choices
  flow: { name: string; grantType: string; scopes: ScopeKind }
  steps: Step[]
  /** The newest of each kind. */
  tokens: Partial<Record<TokenName, string>>
  /** The client's, as it was pasted. It is never shown. */
  privateKey?: string
  dpop?: { key: JWK; proofs: Proofs }
  /** While a device flow waits for its user. */
  device?: { code: string; userCode: string; page: string }
}

const KEPT_STEPS = 30

/** RFC 8628 §3.5: these errors only ask a device to wait. */
export function isInterim(error: string | undefined): boolean {
  return error === 'authorization_pending' || error === 'slow_down'
}

export function addStep(run: Run, step: Step): void {
  run.steps = [...run.steps, step].slice(-KEPT_STEPS)
}

export async function keepTokens(run: Run, answer: Record<string, unknown> = {}): Promise<void> {
  for (const name of Object.keys(TOKEN_NAMES) as TokenName[]) {
    const token = answer[name]
    if (typeof token === 'string') run.tokens[name] = await opened(token, run.privateKey)
  }
}
