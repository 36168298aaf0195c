import { once } from 'node:events'
import { createServer, type Server, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { finished } from 'node:stream/promises'
import { cancelled } from '../errors.ts'
import { sendToNode } from '../node-response.ts'
import { type Page, page } from '../page.ts'

interface Callback {
  query: URLSearchParams
  /** Shows the outcome in the browser. */
  show(outcome: Page): Promise<void>
}

/** The listener that takes one callback (RFC 8252 §7.3). */
export class Loopback {
  readonly redirectUri: string
  readonly #server: Server

  /** On the port that `registered` names, or else on a free one. */
  static async listen(registered: URL): Promise<Loopback> {
    const host = registered.hostname === '[::1]' ? '::1' : '127.0.0.1'
    const server = createServer().listen(Number(registered.port), host)
    await once(server, 'listening')
    return new Loopback(server, registered)
  }

  private constructor(server: Server, registered: URL) {
    const url = new URL(registered)
    url.port = String((server.address() as AddressInfo).port)
    this.redirectUri = url.href
    this.#server = server
  }

  /** Any page or program on this machine can call the port, so others are refused and it waits on. */
  callback(state: string, signal: AbortSignal): Promise<Callback> {
    const { pathname } = new URL(this.redirectUri)
    return new Promise((resolve, reject) => {
      const cancel = () => reject(cancelled())
      if (signal.aborted) cancel()
      signal.addEventListener('abort', cancel, { once: true })

      this.#server.on('request', (request, response) => {
        const [path, ...rest] = (request.url ?? '').split('?')
        const query = new URLSearchParams(rest.join('?'))
        if (request.method === 'GET' && path === pathname && query.get('state') === state) {
          resolve({ query, show: (outcome) => show(response, outcome) })
          return
        }
        const text = 'This is not the sign-in that the program is waiting for.'
        void show(response, { status: 400, title: 'Sign-in did not finish', text })
      })
    })
  }

  async close(): Promise<void> {
    const closed = once(this.#server.close(), 'close')
    this.#server.closeAllConnections()
    await closed
  }
}

/** A tab that was closed early does not undo the sign-in. */
async function show(response: ServerResponse, outcome: Page): Promise<void> {
  await Promise.allSettled([finished(response), sendToNode(response, page(outcome))])
}
