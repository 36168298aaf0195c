import { type Command, Option } from 'commander'
import { databaseCommand, lazily, managementCommand, yesOption } from './builders.ts'

const serverOption = () => new Option('--server <id>', 'a custom server, or org (default: all)')

export function addKeyCommands(keys: Command): void {
  const run = lazily(() => import('../commands/keys.ts'))
  managementCommand(keys, 'list', 'list the signing keys')
    .addOption(serverOption())
    .action(run('list'))
  managementCommand(keys, 'rotate', 'let the next key sign; earlier tokens stay good')
    .addOption(serverOption())
    .option('--force', 'even if verifiers may not have fetched the next key yet')
    .action(run('rotate'))
  // An option and no argument, since a kid may begin with a dash.
  const kid = new Option('--kid <kid>', 'the key to drop').conflicts(['all', 'server'])
  managementCommand(keys, 'drop', 'in an emergency: remove a key, and void what it signed')
    .addOption(kid)
    .option('--all', 'replace every key')
    .addOption(serverOption())
    .addOption(yesOption())
    .action(run('drop'))
}

export function addSecretCommands(secret: Command): void {
  databaseCommand(secret, 'rotate')
    .description('seal the database under a new master secret, while its servers run')
    .option('--json', 'print JSON')
    .addOption(yesOption())
    .addHelpText(
      'after',
      '\nA secret in the data folder is replaced there. To replace GRANTOR_SECRET, first give' +
        '\nevery server, and this command, the new one as GRANTOR_NEXT_SECRET.',
    )
    .action(lazily(() => import('../commands/secret.ts'))('rotate'))
}
