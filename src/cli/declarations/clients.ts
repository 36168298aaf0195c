import { type Command, Option } from 'commander'
import { lazily, managementCommand, repeated, yesOption } from './builders.ts'

export function addClientCommands(clients: Command): void {
  const run = lazily(() => import('../commands/clients.ts'))
  const type = new Option('--type <type>', 'its kind').choices(['web', 'spa', 'native', 'service'])
  managementCommand(clients, 'list', 'list clients')
    .option('--search <text>', 'the start of a name')
    .action(run('list'))
  managementCommand(clients, 'show <client>', 'show a client, by id or name').action(run('show'))
  withSettings(managementCommand(clients, 'add <name>', 'make a client, and print its secret'))
    .addOption(type.makeOptionMandatory())
    .option('--id <id>', 'its client_id (default: a random one)')
    .option('--jwks-uri <url>', 'where its keys are; it then uses private_key_jwt, and no secret')
    .option('--everyone', 'let every user sign in to it')
    .addOption(ownSecretOption().conflicts('jwksUri'))
    .action(run('add'))
  withSettings(managementCommand(clients, 'update <client>', 'change a client; a list is replaced'))
    .option('--name <name>', 'its new name')
    .action(run('update'))
  managementCommand(clients, 'activate <client>', 'let it get tokens again').action(run('activate'))
  managementCommand(clients, 'deactivate <client>', 'switch it off, and end all of its tokens')
    .addOption(yesOption())
    .action(run('deactivate'))
  managementCommand(clients, 'delete <client>', 'delete it, and end all of its tokens')
    .addOption(yesOption())
    .action(run('remove'))
  addAccessCommands(clients)
}

function addAccessCommands(clients: Command): void {
  const run = lazily(() => import('../commands/client-access.ts'))
  withAssignees(managementCommand(clients, 'assign <client>', 'let users sign in to it')).action(
    run('assign'),
  )
  withAssignees(managementCommand(clients, 'unassign <client>', 'take that away again')).action(
    run('unassign'),
  )
  managementCommand(clients, 'secrets <client>', 'list its secrets, without their values').action(
    run('listSecrets'),
  )
  managementCommand(clients, 'add-secret <client>', 'give it a second secret, and print that')
    .addOption(ownSecretOption())
    .action(run('addSecret'))
  managementCommand(clients, 'remove-secret <client> [id]', 'remove a secret (default: the older)')
    .addOption(yesOption())
    .action(run('removeSecret'))
}

function ownSecretOption(): Option {
  return new Option('--own-secret', 'take a secret that is typed or piped in')
}

function withSettings(command: Command): Command {
  return command
    .option('--redirect-uri <uri>', 'may be repeated', repeated)
    .option('--post-logout-uri <uri>', 'may be repeated', repeated)
    .option('--grant <type>', 'a grant type; may be repeated', repeated)
}

function withAssignees(command: Command): Command {
  return command
    .option('--user <user>', 'may be repeated', repeated)
    .option('--group <group>', 'may be repeated; Everyone stands for all users', repeated)
}
