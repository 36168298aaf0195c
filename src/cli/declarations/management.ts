import { type Command, Option } from 'commander'
import { lazily, managementCommand, yesOption } from './builders.ts'
import { addClientCommands } from './clients.ts'
import { addKeyCommands, addSecretCommands } from './keys.ts'
import { addUserCommands } from './users.ts'

export function addManagementCommands(program: Command): void {
  addAdminCommands(program.command('admin').description('make and unmake administrators'))
  addUserCommands(program.command('users').description('manage, import and export users'))
  addGroupCommands(program.command('groups').description('manage groups and their members'))
  addClientCommands(program.command('clients').description('manage apps, and who may use them'))
  addApiTokenCommands(program.command('api-tokens').description("manage the API's tokens"))
  addKeyCommands(program.command('keys').description('list, rotate and drop signing keys'))
  addSecretCommands(program.command('secret').description('rotate the master secret'))
}

function addAdminCommands(admin: Command): void {
  const run = lazily(() => import('../commands/admin.ts'))
  managementCommand(admin, 'add <login>', 'make a user an administrator, and a new user if need be')
    .addHelpText('after', "\nA new user's password is asked for, or read from standard input.")
    .action(run('add'))
  managementCommand(admin, 'list', 'list the administrators').action(run('list'))
  managementCommand(admin, 'remove <user>', "end an administrator's rights; the user stays")
    .addOption(yesOption())
    .action(run('remove'))
}

function addGroupCommands(groups: Command): void {
  const run = lazily(() => import('../commands/groups.ts'))
  managementCommand(groups, 'list', 'list groups')
    .option('--search <text>', 'the start of a name')
    .action(run('list'))
  managementCommand(groups, 'add <name>', 'make a group')
    .option('--description <text>', 'what it is for')
    .action(run('add'))
  managementCommand(groups, 'update <group>', 'rename or describe a group')
    .option('--name <name>', 'its new name')
    .option('--description <text>', 'what it is for')
    .action(run('update'))
  managementCommand(groups, 'delete <group>', 'delete a group; its users stay')
    .addOption(yesOption())
    .action(run('remove'))
  managementCommand(groups, 'members <group>', "list a group's members").action(run('members'))
  managementCommand(groups, 'add-member <group> <users...>', 'put users into a group').action(
    run('addMembers'),
  )
  managementCommand(groups, 'remove-member <group> <users...>', 'take users out of it').action(
    run('removeMembers'),
  )
}

function addApiTokenCommands(tokens: Command): void {
  const run = lazily(() => import('../commands/api-tokens.ts'))
  const access = new Option('--access <level>', 'what it may do').choices(['read-only', 'full'])
  managementCommand(tokens, 'list', 'list the API tokens').action(run('list'))
  managementCommand(tokens, 'add <name>', 'make an API token, and print it this once')
    .addOption(access.default('read-only'))
    .option('--owner <user>', 'the administrator in whose name it acts')
    .action(run('add'))
  managementCommand(tokens, 'revoke <token>', 'revoke an API token, by its name or id')
    .addOption(yesOption())
    .action(run('revoke'))
}
