// Runs `grantor dev` up to a first token, and saves the bytecode of all that has run by then.

import { once } from 'node:events'
import { mkdirSync, renameSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { runCommandScript } from '../../dist/command-script.js'

const SECRET = crypto.randomUUID()
const CONFIG = `
users:
  - { login: ada@example.com, password: "${SECRET}", groups: [Staff] }
clients:
  - { id: app, type: web, secret: "${SECRET}", redirectUris: ["http://localhost/"] }
  - { id: service, type: service, secret: "${SECRET}" }
authorizationServers:
  - id: default
    signingAlgorithm: ES256
    scopes:
      - name: read
    claims:
      - { name: department, token: id, value: user.department }
`

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

async function getsToken(port) {
  const fields = { grant_type: 'client_credentials', scope: 'read' }
  const body = new URLSearchParams({ ...fields, client_id: 'service', client_secret: SECRET })
  const url = `http://127.0.0.1:${port}/oauth2/default/v1/token`
  const response = await fetch(url, { method: 'POST', body }).catch(() => undefined)
  if (response?.ok === false) throw new Error(await response.text())
  return response !== undefined
}

const port = await freePort()
writeFileSync('grantor.yaml', CONFIG)
process.argv.push('dev', '--data', 'data', '--host', '127.0.0.1', '--port', String(port))
const { script, bytecodeFile } = runCommandScript(import.meta.resolve('../../dist/grantor.js'))
while (!(await getsToken(port))) await sleep(20)

// V8 trusts what it is given, so a command that starts now must not find half a file.
mkdirSync(dirname(bytecodeFile), { recursive: true })
writeFileSync(`${bytecodeFile}.part`, script.createCachedData())
renameSync(`${bytecodeFile}.part`, bytecodeFile)
process.exit()
