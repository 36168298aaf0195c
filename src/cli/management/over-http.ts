import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf, OperatorError } from '../../logging/operator-error.ts'
import { isJsonObject, type Json } from '../../store/json.ts'
import { MINUTE, SECOND } from '../../time/clock.ts'
import { ApiError, type Call, type Transport } from './api.ts'

const MOST_TRIES = 5

export function overHttp(url: string, apiToken: string): Transport {
  // Or fetch would refuse it with a message that repeats it.
  if (!/^[ -~]+$/.test(apiToken)) {
    throw new OperatorError('GRANTOR_API_TOKEN has characters that no token has.')
  }
  return async (call) => {
    let response = await send(url, apiToken, call)
    for (let tries = 1; response.status === 429 && tries < MOST_TRIES; tries += 1) {
      await waitOut(response)
      response = await send(url, apiToken, call)
    }
    if (response.status === 204) return { body: undefined }
    const body = (await response.json().catch(() => undefined)) as Json | undefined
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
    const cause = error instanceof Error && error.cause ? error.cause : error
    throw new OperatorError(`Cannot reach ${url}: ${messageOf(cause)}`)
  }
}

async function waitOut(response: Response): Promise<void> {
  await response.body?.cancel()
  const asked = Number(response.headers.get('retry-after') ?? 1)
  const seconds = asked >= 0 ? Math.min(asked, 60) : 1
  console.error(`The server's rate limit is reached. Waiting ${seconds} s.`)
  await sleep(seconds * SECOND)
}

function failureOf(url: string, status: number, body: Json | undefined): OperatorError {
  if (!isJsonObject(body) || typeof body.errorSummary !== 'string') {
    return new OperatorError(`${url} gave status ${status}, and no answer of Grantor's API.`)
  }
  if (status === 401) return new ApiError(status, `${url} does not accept GRANTOR_API_TOKEN.`, [])
  const causes = Array.isArray(body.errorCauses) ? body.errorCauses.filter(isJsonObject) : []
  return new ApiError(
    status,
    body.errorSummary,
    causes.map(({ errorSummary }) => String(errorSummary)),
  )
}
