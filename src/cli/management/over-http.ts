import { setTimeout as sleep } from 'node:timers/promises'
import { fetchFailureOf, OperatorError } from '../../logging/operator-error.ts'
import { readUpTo } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import { isJsonObject, type Json } from '../../store/json.ts'
import { MINUTE, SECOND } from '../../time/clock.ts'
import { ApiError, type Call, type Transport } from './api.ts'

const MAX_ANSWER_BYTES = 32 * 1024 * 1024
const MOST_TRIES = 10
const GATEWAY_FAILURES = [502, 503, 504]

/** `tokenName` is what messages call the token. */
export function overHttp(
  url: string,
  apiToken: string,
  tokenName = 'GRANTOR_API_TOKEN',
): Transport {
  // Or fetch would refuse it with a message that repeats it.
  if (!/^[ -~]+$/.test(apiToken)) {
    throw new OperatorError(`There are characters in ${tokenName} that no token has.`)
  }
  return async (call) => {
    let response = await send(url, apiToken, call)
    for (let tries = 1; isWorthRetrying(call, response) && tries < MOST_TRIES; tries += 1) {
      await waitOut(response)
      response = await send(url, apiToken, call)
    }
    if (response.status === 204) return { body: undefined }
    const body = await readJson(url, response)
    if (response.status === 401) throw new ApiError(401, `${url} does not accept ${tokenName}.`, [])
    if (!response.ok || body === undefined) throw failureOf(url, response.status, body)
    return { body, next: /<([^>]+)>; rel="next"/.exec(response.headers.get('link') ?? '')?.[1] }
  }
}

async function send(url: string, apiToken: string, { method, path, body }: Call) {
  const headers = new Headers({ authorization: `SSWS ${apiToken}`, accept: 'application/json' })
  if (body) headers.set('content-type', 'application/json')
  try {
    return await fetch(url + path, {
      method,
      headers,
      body: JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(MINUTE),
    })
  } catch (error) {
    throw new OperatorError(`Cannot reach ${url}: ${fetchFailureOf(error)}`)
  }
}

async function readJson(url: string, { body }: Response): Promise<Json | undefined> {
  // Node's streams are iterable, though the web's types for them don't say so.
  const chunks = body as AsyncIterable<Uint8Array> | null
  try {
    return chunks ? JSON.parse(await readUpTo(MAX_ANSWER_BYTES, chunks)) : undefined
  } catch (error) {
    if (!(error instanceof OutboundError)) return undefined
    throw new OperatorError(`Cannot use ${url}: ${error.message}.`)
  }
}

function isWorthRetrying({ method }: Call, { status }: Response): boolean {
  return status === 429 || (method === 'GET' && GATEWAY_FAILURES.includes(status))
}

async function waitOut({ body, headers, status }: Response): Promise<void> {
  await body?.cancel()
  const asked = Number(headers.get('retry-after') ?? secondsToReset(headers))
  const seconds = asked >= 0 ? Math.min(asked, 61) : 1
  const why =
    status === 429 ? "The server's rate limit is reached" : `The server gave status ${status}`
  console.error(`${why}. Waiting ${seconds} s.`)
  await sleep(seconds * SECOND)
}

/** Okta names the time at which its window ends, by its own clock. */
function secondsToReset(headers: Headers): number {
  const now = Date.parse(headers.get('date') ?? '') / SECOND
  return Number(headers.get('x-rate-limit-reset')) - now + 1
}

function failureOf(url: string, status: number, body: Json | undefined): OperatorError {
  if (!isJsonObject(body) || typeof body.errorSummary !== 'string') {
    return new OperatorError(`${url} gave status ${status}, and no answer of the management API.`)
  }
  const causes = Array.isArray(body.errorCauses) ? body.errorCauses.filter(isJsonObject) : []
  return new ApiError(
    status,
    body.errorSummary,
    causes.map(({ errorSummary }) => String(errorSummary)),
  )
}
