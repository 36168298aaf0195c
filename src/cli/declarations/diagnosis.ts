import { type Command, Option } from 'commander'
import {
  configOption,
  databaseUrlOption,
  dataOption,
  keepOneOf,
  pointInTime,
  urlOption,
  wholeNumber,
} from '../options.ts'
import { databaseCommand } from './builders.ts'

export function addExplainCommand(program: Command): void {
  program
    .command('explain')
    .description('show how a token request would be decided, and issue nothing')
    .option('--server <id>', 'a custom server, or org', 'default')
    .requiredOption('--client <id>', 'the client that asks')
    .option('--user <login>', 'the user, unless the grant has none')
    .option('--grant <type>', 'default: authorization_code with --user, else client_credentials')
    .option('--scope <scopes...>', "the scopes asked for (default: the server's default scopes)")
    .option('--json', 'print JSON')
    .addOption(configOption())
    .addOption(dataOption())
    .addOption(databaseUrlOption())
    .addOption(urlOption())
    .addHelpText(
      'after',
      '\nExit code: 0 allowed, 1 refused, 2 the question could not be answered.',
    )
    .hook('preAction', (command) => {
      // Until there is an answer, so that a broken config can't pass for a refusal.
      process.exitCode = 2
      keepOneOf(command, ['config', 'data', 'databaseUrl'])
    })
    .action(async (options) => {
      const isAllowed = await (await import('../commands/explain.ts')).explain(options)
      process.exitCode = isAllowed ? 0 : 1
    })
}

export function addLogsCommand(program: Command): void {
  databaseCommand(program, 'logs')
    .description('show the audit log')
    .option('--since <time>', 'from this time, or this long ago (15m, 2d)', pointInTime)
    .option('--until <time>', 'before this time', pointInTime)
    .option('--type <event>', 'an event type, or its start, such as user.session')
    .addOption(new Option('--outcome <result>', 'only these').choices(['success', 'failure']))
    .option('--client <id>', 'events of this client')
    .option('--user <login>', 'events of this user, by login or id')
    .option('--request <id>', 'events of the request with this X-Okta-Request-Id')
    .option('--limit <number>', 'how many of the newest to show', wholeNumber(0, 100_000_000), 100)
    .option('-f, --follow', 'keep showing new events')
    .option('--json', "one event a line, in the shape of Okta's System Log")
    .action(async (options) => (await import('../commands/logs.ts')).logs(options))
}
