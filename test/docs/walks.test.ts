// Follows each page as its reader would. A new sample needs a step in walks/, or a row in not-run.ts.
import { describe, expect, test } from 'vitest'
import { hasShellTools } from '../support/programs.ts'
import { configOf } from './config-of.ts'
import { NOT_RUN } from './not-run.ts'
import { PAGES } from './pages.ts'
import { Reader } from './reader/reader.ts'
import { ASSERTIONS } from './walks/assertions.ts'
import { CLIENT } from './walks/client.ts'
import { COMMANDS } from './walks/commands.ts'
import { EXAMPLES } from './walks/examples.ts'
import { FIRST_STEPS } from './walks/first-steps.ts'
import { GRANTS } from './walks/grants.ts'
import { IN_PROCESS } from './walks/in-process.ts'
import { MOVING_IN } from './walks/moving-in.ts'
import { PRODUCTION } from './walks/production.ts'
import { PROTOCOL } from './walks/protocol.ts'
import { RESOURCE } from './walks/resource.ts'
import { SERVICES } from './walks/services.ts'

const WALKS = {
  ...FIRST_STEPS,
  ...COMMANDS,
  ...PRODUCTION,
  ...MOVING_IN,
  ...PROTOCOL,
  ...GRANTS,
  ...ASSERTIONS,
  ...SERVICES,
  ...CLIENT,
  ...RESOURCE,
  ...IN_PROCESS,
  ...EXAMPLES,
}

/** samples.test.ts holds every sample of the config to its schema. */
const isConfig = ({ language, code }) => language === 'yaml' && configOf(code) !== undefined

function needingAWalk({ path, samples }) {
  const excused = Object.keys(NOT_RUN[path] ?? {})
  const isExcused = ({ code }) => excused.some((piece) => code.includes(piece))
  return samples.filter((sample) => !isConfig(sample) && !isExcused(sample))
}

describe.skipIf(!hasShellTools)('every sample works', () => {
  for (const page of PAGES.filter((page) => needingAWalk(page).length > 0)) {
    test.concurrent(page.path, { timeout: 180_000 }, async ({ expect, onTestFinished, skip }) => {
      const reader = await Reader.open(page, skip)
      onTestFinished(() => reader.close())

      await WALKS[page.path]?.(reader)

      const missed = needingAWalk(page).filter((sample) => !reader.used.has(sample))
      expect(missed, 'samples that are neither run nor in not-run.ts').toEqual([])
    })
  }
})

test('no walk or excuse has outlived its samples', () => {
  const pageAt = (path) => PAGES.find((page) => page.path === path) ?? { samples: [] }
  const isGone = (path, piece) => !pageAt(path).samples.some(({ code }) => code.includes(piece))
  const excuses = Object.entries(NOT_RUN).flatMap(([path, reasons]) =>
    Object.keys(reasons).filter((piece) => isGone(path, piece)),
  )
  const walks = Object.keys(WALKS).filter((path) => needingAWalk(pageAt(path)).length === 0)

  expect([...excuses, ...walks]).toEqual([])
})
