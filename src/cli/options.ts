import { type Command, InvalidArgumentError, Option } from 'commander'
import { OperatorError } from '../logging/operator-error.ts'
import { addressRangeProblem } from '../server/address-range.ts'
import { publicUrlProblem } from '../server/public-url.ts'
import { parseDuration } from '../time/duration.ts'

export const DEFAULT_PORT = 9000

/** An option with its environment twin: `--database-url` is also GRANTOR_DATABASE_URL. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description)
  return option.env(`GRANTOR_${option.name().toUpperCase().replaceAll('-', '_')}`)
}

export const configOption = () =>
  setting('--config <file>', 'the config file (default: grantor.yaml, .yml or .json, if here)')

export const portOption = () =>
  setting('--port <number>', 'the port to listen on; 0 takes a free one')
    .argParser(wholeNumber(0, 65_535))
    .default(DEFAULT_PORT)

export const dataOption = () => setting('--data <dir>', 'the folder of the SQLite database')

export const databaseUrlOption = () => setting('--database-url <url>', 'a PostgreSQL database')

export const urlOption = () =>
  setting('--url <url>', 'the public URL, which issuers are built from').argParser(
    publicUrl({ allowHttp: false }),
  )

/** Of options that exclude each other, one given as a flag beats those from the environment. */
export function keepOneOf(command: Command, names: string[]): void {
  const given = command.options.filter((option) => {
    const name = option.attributeName()
    return names.includes(name) && command.getOptionValue(name) !== undefined
  })
  const flags = given.filter(
    (option) => command.getOptionValueSource(option.attributeName()) === 'cli',
  )
  const contenders = flags.length > 0 ? flags : given
  if (contenders.length > 1) {
    const spelt = contenders.map((option) => (flags.length > 0 ? option.long : option.envVar))
    throw new OperatorError(`Give only one of ${spelt.join(' and ')}.`)
  }
  for (const option of given) {
    if (!contenders.includes(option)) command.setOptionValue(option.attributeName(), undefined)
  }
}

export function wholeNumber(min: number, max: number) {
  return (text: string): number => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : Number.NaN
    if (value >= min && value <= max) return value
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`)
  }
}

export function publicUrl(rules: { allowHttp: boolean }) {
  return (text: string): string => {
    const problem = publicUrlProblem(text, rules)
    if (problem) throw new InvalidArgumentError(problem)
    return new URL(text).origin
  }
}

export function addressRanges(text: string): string[] {
  const ranges = text.split(/[\s,;]+/).filter(Boolean)
  for (const range of ranges) {
    const problem = addressRangeProblem(range)
    if (problem) throw new InvalidArgumentError(problem)
  }
  return ranges
}

/** A time as ISO 8601, or a duration that is counted back from now. */
export function pointInTime(text: string): number {
  const ago = parseDuration(text)
  if (ago !== undefined) return Date.now() - ago
  const time = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : Number.NaN
  if (!Number.isNaN(time)) return time
  throw new InvalidArgumentError('It must be like 15m, 2d or 2026-01-31T10:00:00Z.')
}

/** `--scope` takes its scopes one by one, or several in a pair of quotes. */
export function scopesIn({ scope }: { scope?: string[] }): string[] | undefined {
  return scope?.flatMap((text) => text.split(' ')).filter(Boolean)
}
