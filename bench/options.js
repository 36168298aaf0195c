import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { parseArgs } from 'node:util'
import { SCENARIOS } from './scenarios/index.js'

export class UsageError extends Error {}

const NUMBERS = {
  rounds: { usual: 10, about: 'rounds for each server' },
  seconds: { usual: 1.5, about: 'length of a round', mayBeFraction: true },
  connections: { usual: 32, about: 'requests under way at once' },
  pool: { usual: 10_000, about: 'different tokens to introspect or verify' },
  minutes: { usual: 10, about: 'length of the soak', mayBeFraction: true },
  users: { usual: 1_000_000, about: 'size of the large set; its other counts follow' },
}

const FILES = {
  json: 'write every figure of every round',
  chart: 'draw the rates as SVG',
}

const line = (name, about) => `  ${name.padEnd(28)}${about}`

function usage() {
  const scenarios = (isLong) =>
    Object.entries(SCENARIOS)
      .filter(([, scenario]) => Boolean(scenario.isLong) === isLong)
      .map(([name, { about }]) => line(name, about))
  return [
    'Usage: npm run bench -- [SCENARIO...] [OPTION...]',
    '\nScenarios that run when none is named:',
    ...scenarios(false),
    '\nScenarios that run only when named:',
    ...scenarios(true),
    '\nOptions:',
    ...Object.entries(NUMBERS).map(([name, { about, usual }]) =>
      line(`--${name} N`, `${about} (${usual})`),
    ),
    ...Object.entries(FILES).map(([name, about]) => line(`--${name} FILE`, about)),
    line('--profile', "write Grantor's CPU profile, and print its busiest functions"),
  ].join('\n')
}

function parse(args) {
  const withValue = Object.keys({ ...NUMBERS, ...FILES }).map((name) => [name, { type: 'string' }])
  const options = {
    ...Object.fromEntries(withValue),
    profile: { type: 'boolean' },
    help: { type: 'boolean' },
  }
  try {
    return parseArgs({ args, options, allowPositionals: true })
  } catch (error) {
    throw new UsageError(`${error.message}\n\n${usage()}`)
  }
}

function readNumber(name, text) {
  const { usual, mayBeFraction } = NUMBERS[name]
  const value = Number(text ?? usual)
  const isValid = mayBeFraction ? Number.isFinite(value) : Number.isInteger(value)
  if (isValid && value > 0) return value
  throw new UsageError(`--${name} needs a ${mayBeFraction ? '' : 'whole '}number above 0.`)
}

export function readOptions(args) {
  const { values, positionals } = parse(args)
  if (values.help) {
    console.log(usage())
    process.exit(0)
  }
  const unknown = positionals.find((name) => !Object.hasOwn(SCENARIOS, name))
  if (unknown) throw new UsageError(`There is no scenario "${unknown}".\n\n${usage()}`)
  // Checked now, so that a long run is not lost at its end.
  const homeless = Object.keys(FILES).find((name) => !existsSync(dirname(values[name] ?? '.')))
  if (homeless) throw new UsageError(`The folder for --${homeless} does not exist.`)
  if (!existsSync('/proc/self/stat')) {
    throw new UsageError('The benchmark reads CPU time and memory from /proc, so it needs Linux.')
  }

  const usualNames = Object.keys(SCENARIOS).filter((name) => !SCENARIOS[name].isLong)
  const numbers = Object.keys(NUMBERS).map((name) => [name, readNumber(name, values[name])])
  const names = positionals.length > 0 ? positionals : usualNames
  return { ...values, ...Object.fromEntries(numbers), names }
}
