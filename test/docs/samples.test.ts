import { readFileSync } from 'node:fs'
import { transform } from 'esbuild'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { buildProgram } from '../../src/cli/program.ts'
import { configSchema } from '../../src/config/schema.ts'
import { substituteVariables } from '../../src/config/variables.ts'
import { samplesIn } from './pages.ts'

const CERTIFICATE = readFileSync(
  new URL('../fixtures/partner-certificate.pem', import.meta.url),
  'utf8',
)

const isConfig = ([, code]) => Object.keys(parse(code)).every((key) => key in configSchema.shape)

test.each(samplesIn('yaml').filter(isConfig))('a config sample of %s is valid', (_, code) => {
  const names = [...code.matchAll(/\$\{(\w+)/g)].map(([, name]) => name)
  const standInFor = (name) => (name.endsWith('CERTIFICATE') ? CERTIFICATE : 'A'.repeat(32))
  const environment = Object.fromEntries(names.map((name) => [name, standInFor(name)]))
  const { value } = substituteVariables(parse(code), environment)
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

const LIBRARIES = {
  grantor: () => import('../../src/server/index.ts'),
  'grantor/client': () => import('../../src/client/index.ts'),
  'grantor/resource': () => import('../../src/resource/index.ts'),
  'grantor/testing': () => import('../../src/testing/index.ts'),
}

test.each(samplesIn('js', 'ts'))(
  'a program of %s parses, and imports what exists',
  async (_, code) => {
    // Some show one member of an object of options.
    const program = /^\w+(: |\(\w*\) \{)/.test(code) ? `options = { ${code} }` : code
    await expect(transform(program, { loader: 'ts' })).resolves.toBeDefined()
    for (const [, list, from] of code.matchAll(/import \{(.*?)\} from '(grantor[\w/]*)'/g)) {
      const names = list.split(',').map((name) => name.trim())
      const values = names.filter((name) => !name.startsWith('type '))
      expect(Object.keys(await LIBRARIES[from]())).toEqual(expect.arrayContaining(values))
    }
  },
)
