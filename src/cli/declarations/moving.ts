import { Argument, type Command } from 'commander'
import { databaseUrlOption, dataOption, publicUrl } from '../options.ts'
import { databaseCommand, lazily } from './builders.ts'

/** Commands that bring an installation in, or take it out. */
export function addMovingCommands(program: Command): void {
  const orgUrl = new Argument('<url>', 'the org, such as https://example.okta.com')
  program
    .command('import')
    .description('move in from another server')
    .command('okta')
    .description('read an Okta org, and write a grantor.yaml and a list of its users')
    .addArgument(orgUrl.argParser(publicUrl({ allowHttp: false })))
    .argument('<folder>', 'a new folder for the files')
    .addHelpText(
      'after',
      '\nThe API token comes from OKTA_API_TOKEN, a prompt or standard input. The org is only read.',
    )
    .action(lazily(() => import('../commands/import-okta.ts'))('importOkta'))

  const run = lazily(() => import('../commands/backup.ts'))
  databaseCommand(program, 'export <folder>')
    .description("write a database's configuration as a grantor.yaml, and its secrets as a .env")
    .action(lazily(() => import('../commands/export.ts'))('exportConfig'))
  databaseCommand(program, 'backup <file>')
    .description('copy a SQLite database into a new file, while its server runs')
    .action(run('backup'))
  databaseCommand(program, 'restore <file>')
    .description('make a backup the database of a data folder that has none')
    .option(
      '--sign-out',
      'end the sessions and tokens in it, since some may have been revoked since',
    )
    .action(run('restore'))
  program
    .command('move')
    .description('copy a stopped SQLite installation into an empty PostgreSQL database')
    .addOption(dataOption())
    .addOption(databaseUrlOption().makeOptionMandatory())
    .action(run('move'))
}
