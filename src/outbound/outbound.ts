import type { Agent } from 'undici'
import { codeOf } from '../logging/operator-error.ts'

export interface Call {
  url: string
  headers: Record<string, string>
  body: string
  /** Bounds the whole call, from looking up the name to the last byte of the answer. */
  deadline: AbortSignal
  maxBytes: number
}

export interface Answer {
  status: number
  body: string
}

/** Its message is fit for a log: it quotes neither the call nor the answer. */
export class OutboundError extends Error {}

/** Every call to another host: bounded in time and size, and following no redirect. */
export class Outbound {
  #agent: Promise<Agent> | undefined

  async post(call: Call): Promise<Answer> {
    const { url, body, deadline, maxBytes } = call
    const headers = withUserAgent(call.headers)
    // Loaded on first use, since most installations call nobody.
    this.#agent ??= import('undici').then(({ Agent }) => new Agent({ connections: 128 }))
    const agent = await this.#agent
    const { origin, pathname, search } = new URL(url)

    const exchange = async () => {
      const options = { origin, path: pathname + search, headers, body, signal: deadline }
      const response = await agent.request({ ...options, method: 'POST' })
      return { status: response.statusCode, body: await readUpTo(maxBytes, response.body) }
    }
    try {
      return await untilAborted(deadline, exchange())
    } catch (error) {
      if (error instanceof OutboundError) throw error
      if (deadline.aborted) throw new OutboundError('it did not answer in time')
      throw new OutboundError(`the call failed (${codeOf(error) ?? 'no error code'})`)
    }
  }

  async close(): Promise<void> {
    await (await this.#agent)?.destroy()
  }
}

// Common firewalls turn away a request that has none.
function withUserAgent(headers: Record<string, string>): Record<string, string> {
  const hasOwn = Object.keys(headers).some((name) => name.toLowerCase() === 'user-agent')
  return hasOwn ? headers : { ...headers, 'user-agent': 'Grantor' }
}

// undici heeds a signal only once it has a connection, and connecting can take much longer.
function untilAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason)
    signal.addEventListener('abort', () => reject(signal.reason), { once: true })
    work.then(resolve, reject)
  })
}

async function readUpTo(maxBytes: number, body: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of body) {
    size += chunk.length
    if (size > maxBytes) throw new OutboundError(`its answer is larger than ${maxBytes} bytes`)
    chunks.push(chunk)
  }
  // TextDecoder drops the BOM that some frameworks put before JSON.
  return new TextDecoder().decode(Buffer.concat(chunks))
}
