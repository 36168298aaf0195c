import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse, stringify } from 'yaml'
import { APP, AUDIENCE, OFFLINE_SCOPE, REDIRECT_URI } from '../cast.js'
import { inCheckout } from '../stage.js'
import { freePort, launch } from './launch.js'
import { Profiler } from './profiler.js'

const COMMAND = inCheckout('dist/grantor.js')

/** Every request is still counted, against an allowance that no run can use up. */
const AMPLE = 1_000_000_000

export const APP_SETTINGS = {
  type: 'web',
  redirectUris: [REDIRECT_URI],
  refreshToken: { rotate: true },
}

/** The example config, with what the load needs. */
export function benchConfig() {
  const config = parse(readFileSync(inCheckout('test/fixtures/grantor.yaml'), 'utf8'))
  config.clients.push({ id: APP.id, secret: APP.secret, ...APP_SETTINGS })
  config.authorizationServers.find(({ id }) => id === 'modern').audience = AUDIENCE
  return { ...config, rateLimits: { client: AMPLE, user: AMPLE, address: AMPLE } }
}

export function grantorSite(port, serverId = 'default', algorithm = 'RS256') {
  const base = `/oauth2/${serverId}`
  const issuer = `http://127.0.0.1:${port}${base}`
  return {
    issuer,
    algorithm,
    keysUrl: `${issuer}/v1/keys`,
    authorization: `${base}/v1/authorize`,
    token: `${base}/v1/token`,
    introspection: `${base}/v1/introspect`,
    forRefreshToken: { scope: OFFLINE_SCOPE },
  }
}

function addressFlags(port, publicPort = port) {
  return ['--host', '127.0.0.1', '--port', port, '--url', `http://127.0.0.1:${publicPort}`]
}

/** `grantor serve`, with every default. `publicPort` is for a further node of the same issuer. */
export async function startGrantor(stage, choices = {}) {
  const { algorithm = 'RS256', config = benchConfig(), data, databaseUrl, env } = choices
  const cwd = stage.newFolder()
  const port = await freePort()
  const { publicPort = port, label = 'grantor', nodeFlags } = choices
  writeFileSync(join(cwd, 'grantor.yaml'), stringify(config, { aliasDuplicateObjects: false }))

  const profiler = stage.options.profile && !nodeFlags ? new Profiler(stage, cwd, label) : undefined
  const args = [
    ...(profiler?.nodeFlags ?? nodeFlags ?? []),
    ...[COMMAND, 'serve', '--config', 'grantor.yaml'],
    ...addressFlags(port, publicPort),
    ...(databaseUrl ? ['--database-url', databaseUrl] : ['--data', data ?? 'data']),
  ]
  const server = await launch(stage, { args, port, cwd, env })
  profiler?.attach(server.pids[0])
  const site = grantorSite(publicPort, algorithm === 'ES256' ? 'modern' : 'default', algorithm)
  return { ...server, site, profiler }
}

/** `grantor dev` in an empty folder, so with the demo data. */
export async function startDev(stage, { nodeFlags = [] } = {}) {
  const port = await freePort()
  const args = [...nodeFlags, COMMAND, 'dev', ...addressFlags(port)]
  return { ...(await launch(stage, { args, port })), site: grantorSite(port) }
}
