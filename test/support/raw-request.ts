import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'

/** For what `fetch` can't do: set the Host header, or trust one authority. */
export async function rawRequest(url, { body, ...options } = {}) {
  const transport = url.startsWith('https:') ? https : http
  const [response] = await once(transport.request(url, options).end(body), 'response')
  return { status: response.statusCode, headers: response.headers, text: await text(response) }
}
