import { errors as jose } from 'jose'
import * as oidc from 'openid-client'
import { isRecord, isText } from '../checks.ts'
import { AuthError, type AuthErrorCode } from '../errors.ts'
import type { Settings } from './options.ts'
import { readJson } from './transport.ts'

const CODES = new Map<string, AuthErrorCode>([
  ['access_denied', 'access_denied'],
  ['server_error', 'provider_unavailable'],
  ['temporarily_unavailable', 'provider_unavailable'],
])
const LONGEST_QUOTE = 300
/** Assertions and proofs are made deep inside a call, so they are known by their shape. */
const JWT = /eyJ[\w.-]{20,}/g

export type Secrets = readonly (string | null | undefined)[]

/**
 * Says what a call to the provider threw. The original is never kept as the cause, since it holds
 * the response with its tokens. `sent` are the secrets of the call, which a provider may repeat.
 */
export async function explain(
  error: unknown,
  settings: Settings,
  sent: Secrets = [],
): Promise<AuthError> {
  const chain = causes(error)
  const ours = chain.find((link) => link instanceof AuthError)
  if (ours) return ours

  const secrets = [settings.clientSecret, ...sent]
  const refusal = await refusalIn(error)
  if (refusal && isText(refusal.error)) {
    const providerError = quote(refusal.error, secrets)
    const { error_description: description } = refusal
    const detail = isText(description) ? `: ${quote(description, secrets)}` : '.'
    const message = `${settings.name} answered ${providerError}${detail}`
    return new AuthError(CODES.get(providerError) ?? 'provider_refused', message, { providerError })
  }
  return (
    clockSkew(chain, settings) ??
    new AuthError('invalid_response', `${settings.name} sent a bad answer: ${fault(chain)}.`)
  )
}

/** Another party's text, made fit for one line of a log. */
export function quote(text: string, secrets: Secrets = []): string {
  let safe = text
  for (const secret of secrets) {
    if (!secret) continue
    safe = safe.replaceAll(secret, '[hidden]').replaceAll(encodeURIComponent(secret), '[hidden]')
  }
  return safe
    .replaceAll(JWT, '[hidden]')
    .replaceAll(/[\p{C}\p{Zl}\p{Zp}]+/gu, ' ')
    .slice(0, LONGEST_QUOTE)
}

function causes(error: unknown): unknown[] {
  return error instanceof Error && error.cause ? [error, ...causes(error.cause)] : [error]
}

async function refusalIn(error: unknown): Promise<Record<string, unknown> | undefined> {
  if (error instanceof oidc.WWWAuthenticateChallengeError) {
    return (await readJson(error.response)) ?? { ...error.cause[0]?.parameters }
  }
  if (error instanceof oidc.ResponseBodyError || error instanceof oidc.AuthorizationResponseError) {
    return { error: error.error, error_description: error.error_description }
  }
  return undefined
}

function clockSkew(chain: unknown[], { name, now }: Settings): AuthError | undefined {
  const detail = chain.at(-1)
  if (!isRecord(detail) || (detail.claim !== 'exp' && detail.claim !== 'nbf')) return undefined
  if (!isRecord(detail.claims) || typeof detail.claims.iat !== 'number') return undefined
  const ahead = Math.round(now() / 1000 - detail.claims.iat)
  const direction = ahead > 0 ? 'ahead of' : 'behind'
  return new AuthError(
    'clock_skew',
    `A new ID token is not valid at this time: this machine's clock is ${Math.abs(ahead)} s ` +
      `${direction} that of ${name}. Set the clock, or raise clockTolerance.`,
  )
}

/** Only the libraries' own messages are used. Deeper ones, such as JSON's, quote their input. */
function fault(chain: unknown[]): string {
  const response = chain.find((link) => link instanceof Response)
  if (response) return response.ok ? 'it is not JSON' : `status ${response.status}`
  return chain.findLast(isLibraryError)?.message ?? 'it could not be read'
}

function isLibraryError(error: unknown): error is Error {
  if (error instanceof jose.JOSEError) return true
  return error instanceof Error && 'code' in error && String(error.code).startsWith('OAUTH_')
}
