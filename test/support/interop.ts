import { writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, beforeAll, inject } from 'vitest'
import { BUILT_COMMAND, startProcess } from './command.ts'
import { example } from './example.ts'
import { Issuer } from './issuer.ts'
import { API_TOKEN } from './management.ts'
import { temporaryFolder } from './storage.ts'
import { send } from './user-agent.ts'

/** The `ca.pem` of this run. This process trusts it, and so does any Node that it starts. */
export const authorityFile = inject('authorityFile')

/** A real `grantor dev --tls`, in a process of its own. */
class DevServer {
  apiToken = API_TOKEN

  async start(config, folder) {
    writeFileSync(join(folder, 'grantor.json'), JSON.stringify(config))
    const args = [BUILT_COMMAND, 'dev', '--tls', '--tls-dir', dirname(authorityFile), '--port', '0']
    const env = { GRANTOR_API_TOKEN: API_TOKEN }
    /** Its `stdout` has a line for each request, with the cause of each refusal. */
    this.command = startProcess(process.execPath, args, { cwd: folder, env })
    const [, url] = await this.command.printed(/Issuer\s+(https:\/\/localhost:\d+)\//)
    this.url = url
  }

  /** A custom server by its id, or `org`. */
  at(id = 'default') {
    return new Issuer(this.url, id)
  }

  /** Calls a test control, such as `rotate-keys`, which must succeed. */
  async control(name, input = {}) {
    const response = await send(`${this.url}/dev/controls/${name}`, {
      method: 'POST',
      body: JSON.stringify(input),
    })
    if (response.status >= 300) throw new Error(`The control ${name} failed: ${response.text}`)
    return response.body
  }
}

/** One `grantor dev --tls` for the tests of a file. */
export function useDevServer(config = example()) {
  const server = new DevServer()
  const folder = temporaryFolder()
  beforeAll(() => server.start(config, folder.path))
  afterAll(async () => {
    await server.command?.stop()
    folder.remove()
  })
  return server
}
