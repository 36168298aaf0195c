import { createRequire } from 'node:module'
import { Command } from 'commander'
import { addConfigCommands } from './declarations/config.ts'
import { addExplainCommand, addLogsCommand } from './declarations/diagnosis.ts'
import { addManagementCommands } from './declarations/management.ts'
import { addMovingCommands } from './declarations/moving.ts'
import { addServerCommands } from './declarations/server.ts'
import { addTokenCommands } from './declarations/token.ts'

// Each command's code is loaded only when it runs, which keeps the others quick.

export function buildProgram(): Command {
  const { version } = createRequire(import.meta.url)('grantor/package.json')
  const program = new Command('grantor')
    .description("An OAuth 2.0 and OpenID Connect server that speaks Okta's API")
    .version(version)
    .exitOverride()
  addServerCommands(program)
  addConfigCommands(program)
  addTokenCommands(program)
  addMovingCommands(program)
  addExplainCommand(program)
  addLogsCommand(program)
  addManagementCommands(program)
  return program
}
