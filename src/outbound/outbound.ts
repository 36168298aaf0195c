import type { Agent } from 'undici'
import { codeOf } from '../logging/operator-error.ts'
import type { Network } from './guarded-connector.ts'
import { OutboundError } from './outbound-error.ts'

export interface Call {
  url: string
  /** A client's URL reaches only public addresses, by https, unless the operator lists it. */
  chosenBy: 'operator' | 'client'
  headers: Record<string, string>
  /** Bounds the whole call, from looking up the name to the last byte of the answer. */
  deadline: AbortSignal
  maxBytes: number
}

export interface Answer {
  status: number
  body: string
  cacheControl?: string
}

interface Dependencies {
  /** The hosts and ranges that a client's URL may reach though they are not public. */
  exceptions(): Promise<string[]>
  network?: Network
}

/** Every call to another host: bounded in time and size, and following no redirect. */
export class Outbound {
  readonly #deps: Dependencies
  readonly #agents: Partial<Record<Call['chosenBy'], Promise<Agent>>> = {}

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  get(call: Call): Promise<Answer> {
    return this.#send(call, { method: 'GET' })
  }

  post(call: Call & { body: string }): Promise<Answer> {
    return this.#send(call, { method: 'POST', body: call.body })
  }

  async close(): Promise<void> {
    for (const agent of Object.values(this.#agents)) await (await agent).destroy()
  }

  async #send(call: Call, message: { method: string; body?: string }): Promise<Answer> {
    const { url, chosenBy, deadline, maxBytes } = call
    const headers = withUserAgent(call.headers)
    this.#agents[chosenBy] ??= this.#makeAgent(chosenBy)
    const agent = await this.#agents[chosenBy]
    const { origin, pathname, search } = new URL(url)

    const exchange = async () => {
      const target = { origin, path: pathname + search }
      const response = await agent.request({ ...target, ...message, headers, signal: deadline })
      const cacheControl = response.headers['cache-control']?.toString()
      const body = await readUpTo(maxBytes, response.body)
      return { status: response.statusCode, body, cacheControl }
    }
    try {
      return await untilAborted(deadline, exchange())
    } catch (error) {
      if (error instanceof OutboundError) throw error
      if (deadline.aborted) throw new OutboundError('it did not answer in time')
      throw new OutboundError(`the call failed (${codeOf(error) ?? 'no error code'})`)
    }
  }

  // Loaded on first use, since most installations call nobody.
  async #makeAgent(chosenBy: Call['chosenBy']): Promise<Agent> {
    const { Agent } = await import('undici')
    if (chosenBy === 'operator') return new Agent({ connections: 128 })
    const { guardedConnector } = await import('./guarded-connector.ts')
    const connect = guardedConnector(this.#deps.exceptions, this.#deps.network)
    // No connection is kept for another call, so each meets the exceptions as they are now.
    return new Agent({ connections: 16, pipelining: 0, connect })
  }
}

// Common firewalls turn away a request that has none.
function withUserAgent(headers: Record<string, string>): Record<string, string> {
  const hasOwn = Object.keys(headers).some((name) => name.toLowerCase() === 'user-agent')
  return hasOwn ? headers : { ...headers, 'user-agent': 'Grantor' }
}

// undici heeds a signal only once it has a connection, and connecting can take much longer.
export function untilAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason)
    signal.addEventListener('abort', () => reject(signal.reason), { once: true })
    work.then(resolve, reject)
  })
}

export async function readUpTo(maxBytes: number, body: AsyncIterable<Uint8Array>): Promise<string> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body) {
    size += chunk.length
    if (size > maxBytes) throw new OutboundError(`its answer is larger than ${maxBytes} bytes`)
    chunks.push(chunk)
  }
  // TextDecoder drops the BOM that some frameworks put before JSON.
  return new TextDecoder().decode(Buffer.concat(chunks))
}
