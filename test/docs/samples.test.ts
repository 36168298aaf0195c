import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { buildProgram } from '../../src/cli/program.ts'
import { configSchema } from '../../src/config/schema.ts'
import { substituteVariables } from '../../src/config/variables.ts'
import { configOf } from './config-of.ts'
import { samplesIn } from './pages.ts'

const CERTIFICATE = readFileSync(
  new URL('../fixtures/partner-certificate.pem', import.meta.url),
  'utf8',
)

const CONFIG_SAMPLES = samplesIn('yaml').filter(([, code]) => configOf(code))

test.each(CONFIG_SAMPLES)('a config sample of %s is valid', (_, code) => {
  const names = [...code.matchAll(/\$\{(\w+)/g)].map(([, name]) => name)
  const standInFor = (name) => (name.endsWith('CERTIFICATE') ? CERTIFICATE : 'A'.repeat(32))
  const environment = Object.fromEntries(names.map((name) => [name, standInFor(name)]))
  const { value } = substituteVariables(configOf(code), environment)
  expect(configSchema.safeParse(value).error?.issues ?? []).toEqual([])
})

/** The words after each `grantor` that a shell sample runs. */
function commandLinesIn([page, code]) {
  const lines = code.replaceAll('\\\n', ' ').matchAll(/(?:^|[ (])grantor ([a-z][^|&#;)\n]*)/gm)
  return [...lines].map(([, line]) => [page, line.trim()])
}

test.each(samplesIn('sh').flatMap(commandLinesIn))('%s: grantor %s has these flags', (_, line) => {
  const words = line.split(/\s+/)
  let command = buildProgram()
  for (const word of words) command = command.commands.find((sub) => sub.name() === word) ?? command
  const known = command.options.flatMap(({ long, short }) => [long, short])
  expect(command.name()).not.toBe('grantor')
  expect(words.filter((word) => /^--?[a-z]/.test(word) && !known.includes(word))).toEqual([])
})
