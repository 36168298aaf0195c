import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll } from 'vitest'
import { startProcess } from './command.ts'
import { UserAgent } from './user-agent.ts'

/** Runs a program of `interop/node` for the tests of a file or block, once `env` can be known. */
export function useNodeProgram(name, env) {
  const file = fileURLToPath(new URL(`../../interop/node/${name}`, import.meta.url))
  const program = {}
  beforeAll(async () => {
    program.command = startProcess(process.execPath, [file], { env: env() })
    await program.command.printed(/Listening/)
  })
  afterAll(() => program.command?.stop())
  return program
}

/** Follows redirects between an app and the server too. */
export class TravellingAgent extends UserAgent {
  constructor() {
    super({ accept: 'text/html' })
  }

  async open(url, init = {}) {
    const response = await this.request(url, init)
    const location = response.headers.get('location')
    return location === null ? response : this.open(new URL(location, url))
  }
}
