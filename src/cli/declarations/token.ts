import { type Command, InvalidArgumentError, Option } from 'commander'
import { isSecureUrl } from '../../http/urls.ts'
import { configOption, DEFAULT_PORT, keepOneOf, setting } from '../options.ts'
import { FLOW_NAMES } from '../token/defaults.ts'

const USUAL_ORIGIN = `http://localhost:${DEFAULT_PORT}`
const USUAL_ISSUER = `${USUAL_ORIGIN}/oauth2/default`
const SECRET_METHODS = ['client_secret_basic', 'client_secret_post', 'client_secret_jwt']

/** How the client proves who it is. */
function addCredentials(command: Command): void {
  const method = new Option('--auth-method <method>', 'how to use the secret')
  command
    .addOption(
      setting('--client-secret <secret>', "the client's secret (default: from the config file)"),
    )
    .addOption(method.choices(SECRET_METHODS).conflicts('privateKey'))
    .option('--private-key <file>', "the client's key for private_key_jwt, as PEM or a JWK")
    .option('--private-key-id <kid>', "its id at the server (default: the JWK's own)")
    .option('--assertion-audience <url>', 'the aud of a client assertion (default: the issuer)')
    .addOption(configOption())
}

export function addTokenCommands(program: Command): void {
  const flow = new Option('--flow <flow>', 'default: the first that the client can use')
  const user = new Option('--user <login>', 'with grantor dev: be this user, without signing in')
  const username = new Option('--username <login>', 'for the password grant; asks for the password')
  // Both commands have flags of the same names, so each must read only those that follow it.
  const token = program.enablePositionalOptions().command('token').enablePositionalOptions()
  token
    .description('get an access token and print it')
    .addOption(
      setting(
        '--issuer <url>',
        `the server (default: ${USUAL_ISSUER}, or on GRANTOR_PORT)`,
      ).argParser(issuerUrl),
    )
    .option('--client <id>', 'the client that asks (required)')
    .option('--scope <scopes...>', 'the scopes to ask for')
    .addOption(flow.choices(FLOW_NAMES))
    .option('--redirect-uri <uri>', 'where to wait for the browser, on this machine')
    .addOption(username.conflicts('redirectUri'))
    .addOption(user.conflicts(['flow', 'redirectUri', 'username']))
    .option('--acr <level>', 'with --user: sign in at this level, such as urn:okta:loa:2fa:any')
    .option('--json', 'print every token, as a token response')
    .hook('preSubcommand', refuseEarlyFlags)
    .action(async (options) => {
      if (!options.client) token.error("error: required option '--client <id>' not specified")
      keepOneOf(token, ['clientSecret', 'privateKey'])
      await (await import('../commands/token.ts')).token(options)
    })

  const inspect = token
    .command('inspect')
    .description('decode a token and verify it')
    .argument('[token]', 'the token (default: standard input)')
    .addOption(
      setting(
        '--issuer <url>',
        `the server to trust (default: any at ${USUAL_ORIGIN}, or on GRANTOR_PORT)`,
      ).argParser(issuerUrl),
    )
    .option('--audience <name>', 'require an access token for this API')
    .option('--client <id>', 'as this client, also ask the server whether it was revoked')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExit code: 0 good, 1 not good, 2 the question could not be answered.')
    .action(async (given, options) => {
      // Until there is an answer, so that a server that is down can't pass for a bad token.
      process.exitCode = 2
      keepOneOf(inspect, ['clientSecret', 'privateKey'])
      const { inspectToken } = await import('../commands/token-inspect.ts')
      process.exitCode = (await inspectToken(given, options)) ? 0 : 1
    })

  addCredentials(token)
  addCredentials(inspect)
}

// Ignoring one would make a check laxer than it looks.
function refuseEarlyFlags(token: Command, subcommand: Command): void {
  const early = token.options.find(
    (option) => token.getOptionValueSource(option.attributeName()) === 'cli',
  )
  if (early) token.error(`error: put ${early.long} after '${subcommand.name()}'`)
}

function issuerUrl(text: string): string {
  const url = /^[^\s?#@]+$/.test(text) ? URL.parse(text) : null
  if (url && isSecureUrl(url)) return text
  throw new InvalidArgumentError(
    `It must be like ${USUAL_ISSUER}, and https unless it is loopback.`,
  )
}
