import type { Command } from 'commander'
import { configOption, setting } from '../options.ts'

export function addConfigCommands(program: Command): void {
  program
    .command('init')
    .description('write a commented grantor.yaml')
    .addOption(setting('--config <file>', 'the file to write (default: grantor.yaml)'))
    .action(async (options) => (await import('../commands/init.ts')).init(options))

  const config = program.command('config').description('work with the config file')
  config
    .command('check')
    .description('validate a config file')
    .addOption(configOption())
    .action(async (options) => (await import('../commands/config.ts')).checkConfig(options))
  config
    .command('schema')
    .description('print the JSON Schema of the config file')
    .action(async () => (await import('../commands/config.ts')).printSchema())
}
