import { type Command, Option } from 'commander'
import { generatorWithHeadStart } from '../../keys/head-start.ts'
import { LOG_LEVELS } from '../../logging/logger.ts'
import {
  addressRanges,
  configOption,
  databaseUrlOption,
  dataOption,
  keepOneOf,
  portOption,
  publicUrl,
  setting,
  urlOption,
  wholeNumber,
} from '../options.ts'

export function addServerCommands(program: Command): void {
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
      await (await import('../commands/dev.ts')).dev({ ...options, generateKey })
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
    .action(async (options) => (await import('../commands/serve.ts')).serve(options))

  installationCommand(program, 'doctor')
    .description('check an installation, given the settings of `serve`, and say what to fix')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nIt changes nothing. Exit code: 1 if it finds a problem.')
    .action(async (options) => (await import('../commands/doctor.ts')).doctor(options))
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
