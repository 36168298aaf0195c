import { isRecord } from '../checks.ts'
import { AuthError } from '../errors.ts'
import { readText } from '../read-text.ts'
import type { Settings } from './options.ts'

const LARGEST_ANSWER = 1024 * 1024

/** Every call to the provider. It follows no redirect, and the answer's body has fully arrived. */
export async function callProvider(
  settings: Settings,
  url: string,
  init: RequestInit,
): Promise<Response> {
  const { issuer, internalOrigin, timeout } = settings
  const target = issuer && internalOrigin ? moveOrigin(url, issuer, internalOrigin) : url
  const signal = AbortSignal.timeout(timeout * 1000)
  let response: Response
  let body: string | undefined
  try {
    response = await fetch(target, { ...init, redirect: 'manual', signal })
    body = await readText(response.body, LARGEST_ANSWER)
  } catch (error) {
    throw unavailable(settings, signal.aborted ? `no answer in ${timeout} s` : networkCode(error))
  }
  const { status, headers } = response
  if (status >= 500 || status === 429) throw unavailable(settings, `status ${status}`)
  if (body === undefined) {
    throw new AuthError('invalid_response', `${settings.name} sent an answer of more than 1 MB.`)
  }
  return new Response(body || null, { status, headers })
}

/** `url` at the origin of `to` if it is at the origin of `from`, and otherwise as it is. */
export function moveOrigin(url: string, from: string, to: string): string {
  const { origin, pathname, search } = new URL(url)
  return origin === new URL(from).origin ? `${new URL(to).origin}${pathname}${search}` : url
}

export async function readJson(response: Response): Promise<Record<string, unknown> | undefined> {
  const body: unknown = await response.json().catch(() => undefined)
  return isRecord(body) ? body : undefined
}

function unavailable({ name }: Settings, reason: string): AuthError {
  return new AuthError('provider_unavailable', `${name} is unavailable (${reason}).`)
}

function networkCode(error: unknown): string {
  const cause = error instanceof Error ? error.cause : undefined
  return isRecord(cause) && typeof cause.code === 'string' ? cause.code : 'the connection failed'
}
