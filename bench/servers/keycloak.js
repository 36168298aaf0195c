import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { SIGN_IN_SCOPE } from '../cast.js'
import { REALM } from './keycloak-realm.js'
import { freePort, launch } from './launch.js'

export const KEYCLOAK_VERSION = '26.4.0'

/** Maven keeps its copy, so only the first run downloads it. */
function unpack(folder) {
  const artifact = `org.keycloak:keycloak-quarkus-dist:${KEYCLOAK_VERSION}:tar.gz`
  const run = (program, ...args) => execFileSync(program, args, { cwd: folder, timeout: 600_000 })
  try {
    run('mvn', '-B', '-q', 'dependency:copy', `-Dartifact=${artifact}`, '-DoutputDirectory=.')
  } catch (error) {
    throw new Error(`Keycloak needs Maven and a JDK. ${error.message}\n${error.stdout ?? ''}`)
  }
  run('tar', 'xzf', `keycloak-quarkus-dist-${KEYCLOAK_VERSION}.tar.gz`, '--strip-components=1')
}

/** In production mode, alone, with its database in memory. */
export async function startKeycloak(stage) {
  const cwd = stage.newFolder()
  unpack(cwd)
  mkdirSync(join(cwd, 'data/import'), { recursive: true })
  writeFileSync(join(cwd, 'data/import/realm.json'), JSON.stringify(REALM))

  const port = await freePort()
  const origin = `http://127.0.0.1:${port}`
  const args = [
    ...['start', '--import-realm', '--db=dev-mem', '--cache=local', `--hostname=${origin}`],
    ...['--http-enabled=true', '--http-host=127.0.0.1', `--http-port=${port}`],
  ]
  const env = { JAVA_HOME: process.env.JAVA_HOME }
  const server = await launch(stage, { program: join(cwd, 'bin/kc.sh'), args, port, cwd, env })
  // A fresh copy builds itself first, and the script then gives its process over to the server.
  if (readFileSync(`/proc/${server.pids[0]}/comm`, 'utf8').trim() !== 'java') {
    throw new Error("Keycloak's script did not become its server, so that can't be measured.")
  }

  const realm = `/realms/${REALM.realm}`
  const endpoints = `${realm}/protocol/openid-connect`
  const site = {
    issuer: origin + realm,
    algorithm: 'RS256',
    keysUrl: `${origin}${endpoints}/certs`,
    authorization: `${endpoints}/auth`,
    token: `${endpoints}/token`,
    introspection: `${endpoints}/token/introspect`,
    forRefreshToken: { scope: SIGN_IN_SCOPE },
  }
  return { ...server, site }
}
