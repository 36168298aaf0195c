import type { Diagnosis } from '../http/refusal.ts'
import type { JsonObject } from '../store/json.ts'
import type { Choices } from './choices.ts'
import type { HttpRequest } from './http-request.ts'
import type { Ruling } from './ruling.ts'

export const TOKEN_NAMES = {
  access_token: 'Access token',
  id_token: 'ID token',
  refresh_token: 'Refresh token',
}

export type TokenName = keyof typeof TOKEN_NAMES

/** One request and its answer. */
export interface Step {
  title: string
  note?: string
  request: HttpRequest
  /** A request of the browser's has none, since it depends on cookies and pages. */
  curl?: string
  response: { status: number; headers: Record<string, string>; body?: JsonObject }
  /** The OAuth error code, or else the status, of a refusal. */
  error?: string
  diagnosis?: Diagnosis
  ruling?: Ruling
}

/** One flow, and whatever was done with its tokens afterwards. */
export interface Run {
  id: string
  choices: Choices
  flow: { name: string; grantType: string }
  steps: Step[]
  /** The newest of each kind. */
  tokens: Partial<Record<TokenName, string>>
}

const KEPT_STEPS = 30

export function addStep(run: Run, step: Step): void {
  run.steps = [...run.steps, step].slice(-KEPT_STEPS)
}

export function keepTokens(run: Run, answer: Record<string, unknown> = {}): void {
  for (const name of Object.keys(TOKEN_NAMES) as TokenName[]) {
    const token = answer[name]
    if (typeof token === 'string') run.tokens[name] = token
  }
}
