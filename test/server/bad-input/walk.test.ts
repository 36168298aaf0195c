import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { withDebugger } from '../../../src/debugger/routes.ts'
import { controlRoutes } from '../../../src/testing/control-routes.ts'
import { Rig } from '../../../src/testing/controls.ts'
import { AccountVisitor } from '../../support/account.ts'
import { quickExample } from '../../support/back-channel.ts'
import { CLEO } from '../../support/example.ts'
import { useHookService } from '../../support/hook-service.ts'
import { API_TOKEN, useManagedGrantor } from '../../support/management.ts'
import { METRICS_TOKEN } from '../../support/metrics.ts'
import { PARTNER } from '../../support/saml-provider.ts'
import { INITIAL_TOKEN, openServer } from '../../support/self-registration.ts'
import { NEW_PASSWORD } from '../../support/self-service.ts'
import { useMockProviders } from '../../support/social-provider.ts'
import { MASTER_SECRET } from '../../support/storage.ts'
import { apiTargets } from './api-targets.ts'
import { TRUSTED_ORIGIN } from './authn-requests.ts'
import { PASSWORD, SECRET } from './bodies.ts'
import { consoleTargets } from './console-targets.ts'
import { CLIENT, EXCHANGER, KEYED, STRICT } from './oauth-requests.ts'
import { routeTargets } from './route-targets.ts'
import { startsOfWords, Walker } from './walker.ts'
import { KEY } from './wire.ts'
import { World } from './world.ts'

const ADMIN = { ...CLEO, admin: true }
const KNOWN_SECRETS = [
  PASSWORD,
  NEW_PASSWORD,
  SECRET,
  CLIENT.secret,
  API_TOKEN,
  METRICS_TOKEN,
  MASTER_SECRET,
]
const LONG = { timeout: 300_000 * Number(process.env.WALK_ROUNDS ?? 1) }

const site = await useHookService()
const providers = await useMockProviders(() => server.grantor.now())

const config = quickExample((config) => {
  config.users.push(ADMIN)
  config.clients.push(CLIENT, EXCHANGER, KEYED, STRICT)
  config.authorizationServers.push(openServer('open', { initialAccessTokens: [INITIAL_TOKEN] }))
  config.secondFactor = { requiredForAdministrators: true }
  config.organization = { logo: fileURLToPath(new URL('../../fixtures/logo.svg', import.meta.url)) }
  config.registration = { enabled: true }
  config.trustedOrigins = [{ origin: TRUSTED_ORIGIN }]
  config.identityProviders = [
    providers.entry('social'),
    providers.entry('apart', { ownCallback: true }),
    { ...PARTNER, clients: [CLIENT.id] },
  ]
  const allow = [{ client: CLIENT.id, claims: { sub: 'deploy' } }]
  config.trustedIssuers = [{ name: 'ci', issuer: 'ci', jwks: { keys: [KEY.jwk] }, allow }]
})

/** `extensions` add routes. `routes` becomes the router's table. */
function useServer(extensions = []) {
  const routes = []
  const notices = []
  const noteRoutes = (table) => {
    routes.push(...table)
    return table
  }
  const { grantor, api } = useManagedGrantor(config, {
    development: true,
    metricsToken: METRICS_TOKEN,
    trustedProxies: ['127.0.0.1', '::1'],
    extensions: [...extensions, noteRoutes],
    logger: {
      request: (entry) => grantor.requests.push(entry),
      info: (...line) => notices.push(line),
      warn: (...line) => notices.push(line),
      error: (message, cause) => grantor.faults.push(new Error(message, { cause })),
    },
  })
  return { grantor, api, routes, notices }
}

const server = useServer()
const dev = useServer([
  (table, services) => [...table, ...controlRoutes(new Rig(), services)],
  withDebugger,
])

/** The sound request of each target must be accepted, but for those in `refusals`. */
async function expectSoundAfterWalk({ grantor, api, notices }, targets, refusals = {}) {
  const walker = new Walker(new World(grantor, api, site.url))
  await walker.walk(targets)

  expect.soft(walker.findings).toEqual([])
  expect.soft(Object.fromEntries(walker.refusals)).toEqual(refusals)
  expect({}.polluted).toBeUndefined()

  const logs = JSON.stringify([grantor.requests.splice(0), notices, await grantor.events()])
  expect(KNOWN_SECRETS.filter((secret) => logs.includes(secret))).toEqual([])
  const leaked = [...startsOfWords(logs)].filter((start) => walker.secrets.has(start))
  const inContext = (start) => logs.slice(logs.indexOf(start) - 120, logs.indexOf(start) + 60)
  expect(leaked.map(inContext)).toEqual([])
}

test('bad input harms no endpoint or hosted page', LONG, async () => {
  await expectSoundAfterWalk(server, routeTargets(server.routes))
})

test('bad input harms neither the debugger nor a test control', LONG, async () => {
  const own = dev.routes.filter(({ paths }) => /^\/(dev\/|$)/.test(paths[0]))
  await expectSoundAfterWalk(dev, routeTargets(own))
})

test('bad input harms no operation of the management API', LONG, async () => {
  await expectSoundAfterWalk(server, apiTargets, {
    'POST /api/v1/meta/schemas/user/default': expect.stringMatching(/^400 .*no declarations/),
  })
})

test('bad input harms no page or form of the console', LONG, async () => {
  const browser = new AccountVisitor(server.grantor, ADMIN)
  await browser.visit('/admin')
  await expectSoundAfterWalk(server, consoleTargets(browser))
})
