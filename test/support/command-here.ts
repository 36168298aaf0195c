import { Readable } from 'node:stream'
import { format } from 'node:util'
import { vi } from 'vitest'
import { buildProgram } from '../../src/cli/program.ts'
import { OperatorError } from '../../src/logging/operator-error.ts'
import { API_TOKEN } from './management.ts'
import { MASTER_SECRET } from './storage.ts'

/** As `run`, but in this process, which spares the start of another. One at a time. */
export async function runHere(args, { input = '', env = {} } = {}) {
  const result = { code: 0, stdout: '', stderr: '' }
  const print = (stream, text) => {
    result[stream] += text
    return true
  }
  const stdin = Readable.from([Buffer.from(input)], { objectMode: false })
  const spies = [
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(stdin),
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => print('stdout', text)),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => print('stderr', text)),
    vi.spyOn(console, 'log').mockImplementation((text) => print('stdout', `${format(text)}\n`)),
    vi.spyOn(console, 'error').mockImplementation((text) => print('stderr', `${format(text)}\n`)),
  ]
  const settings = { GRANTOR_SECRET: MASTER_SECRET, GRANTOR_API_TOKEN: undefined, ...env }
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value)
  try {
    await buildProgram().parseAsync(args, { from: 'user' })
  } catch (error) {
    const isUsage = error.name === 'CommanderError'
    if (!isUsage && !(error instanceof OperatorError)) throw error
    if (!isUsage) print('stderr', `${error.message}\n`)
    result.code = isUsage ? 2 : 1
  } finally {
    for (const spy of spies) spy.mockRestore()
    vi.unstubAllEnvs()
  }
  return result
}

/** Runs commands against a server. A line is split at its spaces; a list is taken as it is. */
export function commandsFor(server) {
  const cli = (line, { input, token = API_TOKEN } = {}) => {
    const args = Array.isArray(line) ? line : line.split(' ')
    return runHere([...args, '--url', server.url], { input, env: { GRANTOR_API_TOKEN: token } })
  }
  /** What a command that must succeed prints. */
  const ok = async (line, options) => {
    const { code, stdout, stderr } = await cli(line, options)
    if (code !== 0) throw new Error(`grantor ${line}: ${stderr}`)
    return stdout
  }
  const json = async (line, options) => JSON.parse(await ok(`${line} --json`, options))
  return { cli, ok, json }
}
