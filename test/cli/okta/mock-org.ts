import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'

export const OKTA_TOKEN = '00an-okta-api-token'
export const OKTA_PASSWORD = 'a password that only Okta knows'

const PAGE_SIZE = 2
const THROTTLES_EVERY = 7

/** An Okta org on loopback that pages and throttles. A number among `objects` is a status. */
export async function startMockOrg(objects) {
  const calls = []
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'https://custom-domain.example')
    calls.push(`${request.method} ${url.pathname}`)
    const [status, body, headers] = await answer(request, url)
    response.writeHead(status, { 'content-type': 'application/json', ...headers })
    response.end(JSON.stringify(body))
  })

  async function answer(request, url) {
    const refuse = (status, errorSummary, headers) => [status, { errorSummary }, headers]
    if (url.pathname === '/api/v1/authn') {
      const { username, password } = await json(request)
      const user = objects['/users'].find(({ profile }) => profile.login === username)
      if (password !== OKTA_PASSWORD) return refuse(401, 'Authentication failed')
      return [200, { status: 'SUCCESS', _embedded: { user } }]
    }
    if (request.headers.authorization !== `SSWS ${OKTA_TOKEN}`) return refuse(401, 'Invalid token')
    if (calls.length % THROTTLES_EVERY === 0) {
      // Its clock is far ahead, and by that clock the window is over.
      const date = new Date('2040-01-01T00:00:00Z')
      const reset = date.getTime() / 1000 - 1
      return refuse(429, 'Too many', { date: date.toUTCString(), 'x-rate-limit-reset': reset })
    }
    const found = objects[url.pathname.replace('/api/v1', '')] ?? []
    if (typeof found === 'number') return refuse(found, 'You do not have permission')
    return Array.isArray(found) ? pageOf(found, url) : [200, found]
  }

  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    calls,
    async close() {
      server.closeAllConnections()
      await once(server.close(), 'close')
    },
  }
}

function pageOf(all, url) {
  const wantsDeactivated = url.searchParams.has('filter')
  const items = all.filter(({ status }) => (status === 'DEPROVISIONED') === wantsDeactivated)
  const start = Number(url.searchParams.get('after'))
  const end = start + PAGE_SIZE
  const links = [`<${url}>; rel="self"`]
  url.searchParams.set('after', end)
  if (end < items.length) links.push(`<${url}>; rel="next"`)
  return [200, items.slice(start, end), { link: links }]
}
