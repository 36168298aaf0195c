import { createRequire } from 'node:module'
import { Command, Option } from 'commander'
import { generatorWithHeadStart } from '../keys/head-start.ts'
import { LOG_LEVELS } from '../logging/logger.ts'
import { addManagementCommands } from './management/commands.ts'
import { addMovingCommands } from './moving-commands.ts'
import {
  addressRanges,
  configOption,
  databaseUrlOption,
  dataOption,
  keepOneOf,
  pointInTime,
  portOption,
  publicUrl,
  setting,
  urlOption,
  wholeNumber,
} from './options.ts'
import { addTokenCommands } from './token/command.ts'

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

function addServerCommands(program: Command): void {
  // Not the twins that `serve` has, so that a production .env can't open the test controls to all.
  const devHost = new Option(
    '--host <address>',
    'listen beyond loopback, as in a container; needs --url',
  )
  const devUrl = new Option('--url <url>', 'the URL that others reach it under')
  program
    .command('dev')
    .description('run on this machine, in memory, with demo data unless there is a config file')
    .addOption(configOption())
    .addOption(portOption())
    .addOption(dataOption())
    .addOption(setting('--tls', 'serve https, with a certificate from a local authority'))
    .addOption(setting('--tls-dir <dir>', 'where that authority is kept (default: ~/.grantor/tls)'))
    .addOption(devHost.env('GRANTOR_DEV_HOST'))
    .addOption(devUrl.env('GRANTOR_DEV_URL').argParser(publicUrl({ allowHttp: true })))
    .action(async (options) => {
      // In memory a key is always needed, and making it takes about as long as loading the server.
      const generateKey = options.data === undefined ? generatorWithHeadStart() : undefined
      await (await import('./commands/dev.ts')).dev({ ...options, generateKey })
    })

  installationCommand(program, 'serve')
    .description('run in production, on SQLite (in ./grantor-data by default) or PostgreSQL')
    .addOption(portOption())
    .addOption(setting('--host <address>', 'the address to listen on (default: loopback)'))
    .addOption(
      setting('--workers <number>', 'how many processes answer on the port; one for each core')
        .argParser(wholeNumber(1, 256))
        .default(1),
    )
    .addOption(
      setting('--rate-limits <switch>', 'off leaves only the limits on guessing')
        .choices(['on', 'off'])
        .default('on'),
    )
    .addOption(
      setting(
        '--max-requests <number>',
        'how many a process works on at once (default: 1000)',
      ).argParser(wholeNumber(8, 1_000_000)),
    )
    .addOption(
      setting('--log-level <level>', 'how much to log').choices(LOG_LEVELS).default('info'),
    )
    .addHelpText(
      'after',
      '\nGRANTOR_SECRET is the master secret. With SQLite, one is made if it is unset.' +
        '\nGRANTOR_METRICS_TOKEN turns /metrics on, for the bearer of that token.',
    )
    .action(async (options) => (await import('./commands/serve.ts')).serve(options))

  installationCommand(program, 'doctor')
    .description('check an installation, given the settings of `serve`, and say what to fix')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nIt changes nothing. Exit code: 1 if it finds a problem.')
    .action(async (options) => (await import('./commands/doctor.ts')).doctor(options))
}

function installationCommand(program: Command, name: string): Command {
  const proxies = setting('--trusted-proxies <list>', 'addresses whose X-Forwarded-For is believed')
  return program
    .command(name)
    .addOption(configOption())
    .addOption(urlOption())
    .addOption(dataOption())
    .addOption(databaseUrlOption())
    .addOption(setting('--tls-cert <file>', 'serve https with this certificate chain, in PEM'))
    .addOption(setting('--tls-key <file>', "the certificate's private key, in PEM"))
    .addOption(proxies.argParser(addressRanges))
    .hook('preAction', (command) => keepOneOf(command, ['data', 'databaseUrl']))
}

function addConfigCommands(program: Command): void {
  program
    .command('init')
    .description('write a commented grantor.yaml')
    .addOption(setting('--config <file>', 'the file to write (default: grantor.yaml)'))
    .action(async (options) => (await import('./commands/init.ts')).init(options))

  const config = program.command('config').description('work with the config file')
  config
    .command('check')
    .description('validate a config file')
    .addOption(configOption())
    .action(async (options) => (await import('./commands/config.ts')).checkConfig(options))
  config
    .command('schema')
    .description('print the JSON Schema of the config file')
    .action(async () => (await import('./commands/config.ts')).printSchema())
}

function addExplainCommand(program: Command): void {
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
      const isAllowed = await (await import('./commands/explain.ts')).explain(options)
      process.exitCode = isAllowed ? 0 : 1
    })
}

function addLogsCommand(program: Command): void {
  program
    .command('logs')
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
    .addOption(dataOption())
    .addOption(databaseUrlOption())
    .hook('preAction', (command) => keepOneOf(command, ['data', 'databaseUrl']))
    .action(async (options) => (await import('./commands/logs.ts')).logs(options))
}
