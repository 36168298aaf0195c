import { CommanderError } from 'commander'
import { readEnvironment } from '../config/environment.ts'
import { codeOf, messageOf, OperatorError } from '../logging/operator-error.ts'
import { buildProgram } from './program.ts'

const USAGE_ERROR = 2

/** Only our own settings: the rest of a project's `.env` is not meant for this process. */
async function adoptSettings(): Promise<void> {
  for (const [name, value] of Object.entries(await readEnvironment())) {
    if (!name.startsWith('GRANTOR_')) continue
    // Commander takes any value of a switch's twin for "on".
    const isOff = name === 'GRANTOR_TLS' && /^(0|false|no|off)$/i.test(value ?? '')
    if (value && !isOff) process.env[name] = value
    else delete process.env[name]
  }
}

// As in `grantor logs | head`: the reader has all that it wants.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error
  process.exit()
})

async function main(): Promise<void> {
  await adoptSettings()
  await buildProgram().parseAsync()
}

main().catch((error) => {
  if (error instanceof CommanderError) {
    // Commander has printed its own message.
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_ERROR
  } else {
    console.error(error instanceof OperatorError ? error.message : `Failed: ${messageOf(error)}`)
    process.exitCode ||= 1
  }
})
