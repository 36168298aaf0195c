import { z } from 'zod'
import { applyConfig } from '../config/apply.ts'
import { parseDefinition } from '../config/definition.ts'
import { demoConfig } from '../config/demo.ts'
import { loadConfigSetting } from '../config/setting.ts'
import { Refusal } from '../http/refusal.ts'
import { generatorWithHeadStart } from '../keys/head-start.ts'
import { chooseLogger } from '../logging/choice.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { randomId } from '../secrets/ids.ts'
import { startServer } from '../server/server.ts'
import { inMemory } from '../server/storage.ts'
import { CONTROLS, type Control, Rig } from './controls.ts'
import type { TestServer, TestServerOptions } from './test-server.ts'

// Strict, because a misspelt `config` would start the demo data in its place.
const optionsSchema = z.strictObject({
  config: z.unknown().optional(),
  port: z.int().min(0).max(65_535).optional(),
  log: z.unknown().optional(),
  apiToken: z.string().min(1).optional(),
} satisfies Record<keyof TestServerOptions, z.ZodType>)

/** The next server's first key is made while this one is in use. No two servers share a key. */
let nextGenerator: ReturnType<typeof generatorWithHeadStart> | undefined

/** The real server: in this process, in memory, on loopback. Any number can run at once. */
export async function startTestServer(options: TestServerOptions = {}): Promise<TestServer> {
  parseDefinition(optionsSchema, options, { name: 'startTestServer' })
  const generateKey = nextGenerator ?? generatorWithHeadStart()
  nextGenerator = generatorWithHeadStart()
  const config = await (options.config === undefined
    ? demoConfig()
    : loadConfigSetting(options.config))
  const rig = new Rig()
  rig.config = config
  const server = await startServer({
    ...inMemory(),
    port: options.port ?? 0,
    clock: rig.clock,
    logger: await chooseLogger(options.log),
    development: true,
    generateKey,
    apiToken: options.apiToken,
    extensions: [(routes) => routes.map((route) => rig.faults.guard(route))],
    async configure(services) {
      await applyConfig(services, config)
      await rig.noteStart(services)
    },
  })
  const { url, services } = server

  let closing: Promise<void> | undefined
  const use = async <Result>(control: Control<Result>, input: unknown = {}) => {
    if (closing) throw new Error('The test server has been closed.')
    const origin = { requestId: randomId('request', services.random) }
    return control(input, { rig, services }, origin).catch((error) =>
      Promise.reject(explained(error)),
    )
  }

  return {
    url,
    issuer: `${url}/oauth2/${DEFAULT_SERVER_ID}`,
    now: () => rig.clock.now(),
    tokenFor: (order) => use(CONTROLS.tokenFor, order),
    cookieFor: (order) => use(CONTROLS.cookieFor, order),
    readOutbox: async (order) => (await use(CONTROLS.readOutbox, order)).messages,
    totpFor: async (order) => (await use(CONTROLS.totpFor, order)).code,
    approvePush: (order) => use(CONTROLS.approvePush, order),
    denyPush: (order) => use(CONTROLS.denyPush, order),
    rotateKeys: (order) => use(CONTROLS.rotateKeys, order),
    suspendUser: (order) => use(CONTROLS.suspendUser, order),
    failNext: (failure) => use(CONTROLS.failNext, failure),
    reset: () => use(CONTROLS.reset),
    async advanceClock(by) {
      await use(CONTROLS.advanceClock, { by })
    },
    close() {
      rig.faults.clear()
      closing ??= server.close()
      return closing
    },
  }
}

/** A test's author is the server's owner, and so is told the cause. */
function explained(error: unknown): unknown {
  if (!(error instanceof Refusal)) return error
  const { cause, fix } = error.diagnosis
  const message = [`${error.code}:`, cause, fix].filter(Boolean).join(' ')
  return Object.assign(new Error(message), { code: error.code })
}
