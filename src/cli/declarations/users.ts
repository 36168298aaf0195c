import { type Command, InvalidArgumentError, Option } from 'commander'
import { USER_STATUSES } from '../../directory/user-statuses.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { wholeNumber } from '../options.ts'
import { databaseCommand, lazily, managementCommand, repeated, yesOption } from './builders.ts'

const sendEmailOption = () => new Option('--send-email', 'mail the link, and do not print it')

export function addUserCommands(users: Command): void {
  addProfileCommands(users)
  addLifecycleCommands(users)
  addFileCommands(users)
}

function addProfileCommands(users: Command): void {
  const run = lazily(() => import('../commands/users.ts'))
  managementCommand(users, 'list', 'list users, but for the deactivated')
    .option('--search <text>', 'the start of a login, an address or a name')
    .option('--status <status>', 'only these, such as suspended or deprovisioned', status)
    .option('--filter <filter>', `such as 'profile.department eq "Sales"'`)
    .option('--limit <number>', 'at most this many', wholeNumber(1, 100_000_000))
    .action(run('list'))
  managementCommand(users, 'show <user>', 'show a user, by login or id').action(run('show'))
  withProfileOptions(managementCommand(users, 'add <login>', 'make a user'))
    .option('--group <group>', 'a group to put them in; may be repeated', repeated)
    .option('--invite', 'print a link by which they choose their password')
    .addOption(sendEmailOption().implies({ invite: true }))
    .addHelpText(
      'after',
      '\nWithout --invite, a password is asked for, or read from standard input.',
    )
    .action(run('add'))
  withProfileOptions(managementCommand(users, 'update <user>', "change a user's profile"))
    .option('--login <login>', 'their new login')
    .action(run('update'))
}

function withProfileOptions(command: Command): Command {
  return command
    .option('--email <address>', 'their address, if it is not their login')
    .option('--first-name <name>', 'their given name')
    .option('--last-name <name>', 'their family name')
    .option(
      '--set <name=value>',
      'any attribute: name=text, name:=JSON, or name= for none',
      attribute,
    )
}

function addLifecycleCommands(users: Command): void {
  const run = lazily(() => import('../commands/user-lifecycle.ts'))
  const command = (name: string, description: string) =>
    managementCommand(users, `${name} <user>`, description)
  command('set-password', 'set a password that is typed or piped in').action(run('setPassword'))
  command('reset-password', 'switch off their password, and print a link to choose another')
    .addOption(sendEmailOption())
    .addOption(yesOption())
    .action(run('resetPassword'))
  command('reset-factors', 'remove their second factors')
    .addOption(yesOption())
    .action(run('resetFactors'))
  command('unlock', 'end the waits after wrong guesses').action(run('unlock'))
  command('sign-out', 'end their sessions and revoke their tokens').action(run('signOut'))
  command('activate', 'activate a user, or renew their activation link')
    .addOption(sendEmailOption())
    .action(run('activate'))
  command('suspend', 'end their access, and keep all else').action(run('suspend'))
  command('unsuspend', 'let them sign in again').action(run('unsuspend'))
  command('deactivate', 'end their access, and remove their password, factors and groups')
    .addOption(yesOption())
    .action(run('deactivate'))
  command('delete', 'erase a user').addOption(yesOption()).action(run('erase'))
  databaseCommand(users, 'forget <id>')
    .description("erase a deleted user's events from the audit log")
    .addOption(yesOption())
    .action(lazily(() => import('../commands/users-forget.ts'))('forget'))
}

function addFileCommands(users: Command): void {
  managementCommand(users, 'import <file>', 'add the users of a CSV or JSON file, all or none')
    .option('--dry-run', 'check the file, and change nothing')
    .option('--create-groups', 'make the groups that it names and that are missing')
    .option('--skip-existing', 'pass over users who are here already')
    .option('--allow-weak-passwords', 'take passwords that the rules for new ones refuse')
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8 or UTF-16)', encoding)
    .addHelpText('after', '\nThe file - is standard input. It needs the database, not a server.')
    .action(lazily(() => import('../commands/users-import.ts'))('importFile'))
  const format = new Option('--format <format>', "default: by the file's name, or else csv")
  managementCommand(users, 'export [file]', 'write all users, without passwords, as CSV or JSON')
    .addOption(format.choices(['csv', 'json']).conflicts('json'))
    .addOption(yesOption())
    .action(lazily(() => import('../commands/users-export.ts'))('exportFile'))
}

function encoding(name: string): string {
  try {
    return new TextDecoder(name).encoding
  } catch {
    throw new InvalidArgumentError('It must name an encoding, such as windows-1252 or shift_jis.')
  }
}

function status(text: string): string {
  const name = text.toUpperCase().replaceAll('-', '_')
  if (USER_STATUSES.some((known) => known === name)) return name
  throw new InvalidArgumentError(`It must be one of ${USER_STATUSES.join(', ').toLowerCase()}.`)
}

function attribute(text: string, earlier: JsonObject = {}): JsonObject {
  const [, name, isJson, value = ''] = /^([^=:]+)(:?)=(.*)$/s.exec(text) ?? []
  if (!name || name === '__proto__') throw new InvalidArgumentError('It must be like title=Editor.')
  return { ...earlier, [name]: isJson ? jsonValue(value) : value }
}

function jsonValue(text: string): Json {
  try {
    return JSON.parse(text)
  } catch {
    throw new InvalidArgumentError('What follows := must be JSON, such as 3, true or ["a"].')
  }
}
