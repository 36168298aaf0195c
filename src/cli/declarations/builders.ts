import { type Command, Option } from 'commander'
import { databaseUrlOption, dataOption, keepOneOf, publicUrl, setting } from '../options.ts'

/** A subcommand that works on a running server or on its database. */
export function managementCommand(parent: Command, usage: string, description: string): Command {
  const url = setting('--url <url>', 'a running server, called with GRANTOR_API_TOKEN')
  return parent
    .command(usage)
    .description(description)
    .optionsGroup('Where:')
    .addOption(url.argParser(publicUrl({ allowHttp: false })))
    .addOption(dataOption())
    .addOption(databaseUrlOption())
    .optionsGroup('Options:')
    .option('--json', 'print JSON')
    .hook('preAction', settleTarget)
}

/** A subcommand that only works on a database. */
export function databaseCommand(parent: Command, usage: string): Command {
  return parent
    .command(usage)
    .addOption(dataOption())
    .addOption(databaseUrlOption())
    .hook('preAction', (command) => keepOneOf(command, ['data', 'databaseUrl']))
}

export const yesOption = () => new Option('-y, --yes', 'do not ask first')

/** A server's environment has both its URL and its database, and a flag beats either. */
function settleTarget(command: Command): void {
  const isFlag = (name: string) => command.getOptionValueSource(name) === 'cli'
  if (isFlag('url') && !isFlag('data') && !isFlag('databaseUrl')) {
    command.setOptionValue('wantsServer', true)
  } else keepOneOf(command, ['data', 'databaseUrl'])
}

/** Makes actions of a module's functions. The module is loaded when one of them runs. */
export function lazily<Module extends Record<keyof Module, (...args: never[]) => Promise<void>>>(
  load: () => Promise<Module>,
) {
  return (name: keyof Module) =>
    async (...args: unknown[]) =>
      (await load())[name](...(args as never[]))
}

/** The parser of an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}
