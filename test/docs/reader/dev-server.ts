import { applyConfig } from '../../../src/config/apply.ts'
import { parseConfig } from '../../../src/config/config.ts'
import { DEMO } from '../../../src/config/demo.ts'
import { quietLogger } from '../../../src/logging/quiet-logger.ts'
import { startServer } from '../../../src/server/server.ts'
import { inMemory } from '../../../src/server/storage.ts'
import { controlRoutes } from '../../../src/testing/control-routes.ts'
import { Rig } from '../../../src/testing/controls.ts'
import { Issuer } from '../../support/issuer.ts'
import { keysFromStock } from '../../support/key-stock.ts'
import { send, UserAgent } from '../../support/user-agent.ts'

export const [ADA, BEN, CLEO] = DEMO.users
export const API_TOKEN = 'an-api-token-for-the-docs-0123456789abcdef'

const nameOf = (entry) => entry.id ?? entry.login ?? entry.name ?? entry.origin

/** The demo data, with these parts of a config merged in. An entry replaces one of its name. */
export function withDemo(...parts) {
  const config = structuredClone(DEMO)
  for (const [key, value] of parts.flatMap(Object.entries)) {
    const isKept = (entry) => !value.some((added) => nameOf(added) === nameOf(entry))
    config[key] = Array.isArray(value) ? [...(config[key] ?? []).filter(isKept), ...value] : value
  }
  return config
}

/** The server of `grantor dev`, in this process and with ready keys, for a tenth of the work. */
export async function startDevServer(definition, port) {
  const config = await parseConfig(definition, { name: 'grantor.yaml' })
  const rig = new Rig()
  return startServer({
    ...inMemory(),
    port,
    logger: quietLogger,
    development: true,
    generateKey: keysFromStock(),
    apiToken: API_TOKEN,
    extensions: [(routes, services) => [...routes, ...controlRoutes(rig, services)]],
    configure: (services) => applyConfig(services, config),
  })
}

/** What a walk does at a running `grantor dev`, between the samples. */
export function devServerAt(url) {
  async function control(name, order) {
    const init = { method: 'POST', body: JSON.stringify(order) }
    const { status, text, body } = await send(`${url}/dev/controls/${name}`, init)
    if (status !== 200) throw new Error(text)
    return body
  }

  return {
    url,
    issuer: `${url}/oauth2/default`,
    at: (id = 'default') => new Issuer(url, id),
    now: Date.now,
    control,
    /** Ada's, unless the order says otherwise. */
    tokenFor: (order) => control('token-for', { user: ADA.login, client: 'web-app', ...order }),
    lastMessage: async () => (await control('read-outbox', {})).messages.at(-1),
    async browserOf({ login }) {
      const { name, value } = await control('cookie-for', { user: login })
      const browser = new UserAgent()
      browser.cookies.set(name, value)
      return browser
    },
    api: (path, json) =>
      send(`${url}/api/v1${path}`, {
        method: json ? 'POST' : 'GET',
        headers: { authorization: `SSWS ${API_TOKEN}`, 'content-type': 'application/json' },
        body: json && JSON.stringify(json),
      }),
  }
}

/** Follows an app to its provider and back, in a browser that is signed in there. */
export async function visit(browser, url) {
  const page = await browser.open(url, { headers: { accept: 'text/html' } })
  const isConsent = page.text.includes('name="decision"')
  const next = isConsent ? await browser.submit(page, { decision: 'allow' }) : page
  return next.callback ? visit(browser, next.callback) : next
}
