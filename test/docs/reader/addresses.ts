import { once } from 'node:events'
import { createServer } from 'node:net'

const SHOWN_PORTS = [443, 3000, 5173, 8080, 8081, 9000]

/** Samples only name these, as in a redirect URI or a grant type. Nothing calls them. */
const NEVER_CALLED = [
  'app.example',
  'app.example.com',
  'auth0.com',
  'idp.partner.example',
  'notes.example',
  'portal.example.com',
  'schemas.openid.net',
  'shop.example.com',
]

// Below the range that the system hands out, so that none is taken before its server starts.
let nextPort = 20_000 + (process.pid % 20) * 500

async function reservePort() {
  const port = nextPort++
  const probe = createServer().listen(port, '127.0.0.1')
  try {
    await once(probe, 'listening')
  } catch (error) {
    if (error.code === 'EADDRINUSE') return reservePort()
    throw error
  }
  await once(probe.close(), 'close')
  return port
}

/** For each port that the docs show, one of a reader's own. */
export async function reservePorts() {
  const pairs = SHOWN_PORTS.map(async (shown) => [shown, await reservePort()])
  return Object.fromEntries(await Promise.all(pairs))
}

/** Moves the hosts, ports and folders in a sample to a reader's own, and refuses any other host. */
export function moved(text, { ports, folder }) {
  const result = text
    .replaceAll('https://id.example.com', 'http://localhost:9000')
    .replaceAll('--host 0.0.0.0', '--host 127.0.0.1')
    .replaceAll(/\.listen\((\d+)\)/g, (_, port) => `.listen(${ports[port]}, 'localhost')`)
    .replaceAll(/(?<=localhost:|--port )\d+/g, (port) => ports[port] ?? port)
    .replaceAll(/(?<=[ @=])\/(?=(var|backups|tmp)\/)/g, `${folder}/`)

  const own = ['127.0.0.1', ...Object.values(ports).map((port) => `localhost:${port}`)]
  for (const [, host] of result.matchAll(
    /(?:https?|postgres):\/\/(?:[\w:-]+@)?([\w.-]+(:\d+)?)/g,
  )) {
    const isAllowed = [...own, ...NEVER_CALLED].includes(host.replace(/(?<=^127\.0\.0\.1):.*/, ''))
    if (!isAllowed) throw new Error(`The walk must put a server of its own in place of ${host}.`)
  }
  return result
}
