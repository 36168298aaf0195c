import { EventEmitter, once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'

/** Serves `listener` on loopback until the test ends, and returns its URL. */
export async function serveForTest(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

/** Stands between an API and its provider. An endpoint's name is the end of its path. */
class ProviderProxy {
  /** Each request that arrived: its `endpoint`, `path` and `form`. */
  calls = []
  /** While true, every connection is dropped. */
  isDown = false
  #edits = new Map()
  #arrivals = new EventEmitter()

  async start(target) {
    this.url = await serveForTest((request, response) => {
      this.#relay(target, request, response).catch(() => response.destroy())
    })
  }

  count(endpoint) {
    return this.calls.filter((call) => call.endpoint === endpoint).length
  }

  /** `change` gets the real `{ status, headers, body }` and the call, and returns what differs. */
  edit(endpoint, change) {
    this.#edits.set(endpoint, change)
  }

  restore(endpoint) {
    this.#edits.delete(endpoint)
  }

  /** Resolves when the endpoint is next called. */
  async arrival(endpoint) {
    await once(this.#arrivals, endpoint)
  }

  async #relay(target, request, response) {
    const { method, url: path } = request
    const sent = await text(request)
    const call = { endpoint: path.split('/').at(-1), path, form: new URLSearchParams(sent) }
    this.calls.push(call)
    this.#arrivals.emit(call.endpoint)
    if (this.isDown) throw new Error('The provider is down.')

    const change = this.#edits.get(call.endpoint)
    const { authorization } = request.headers
    const upstream = await fetch(target + path, {
      method,
      ...(method === 'POST' && { body: call.form, headers: { authorization } }),
    })
    const real = {
      status: upstream.status,
      headers: { 'cache-control': upstream.headers.get('cache-control') ?? '' },
      body: await upstream.json().catch(() => ''),
    }
    const { status, headers, body } = { ...real, ...(await change?.(real, call)) }
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body))
  }
}

/** A proxy for one test, in front of the origin `target`. */
export async function startProxy(target) {
  const proxy = new ProviderProxy()
  await proxy.start(target)
  return proxy
}
