import { expect } from 'vitest'
import { run } from './command.ts'

/** Runs a command that must fail with one line and nothing else, and returns that line. */
export async function refusalOf(args, options = {}) {
  const { code, stdout, stderr } = await run(args, options)
  expect(stderr).toMatch(/^.+\n$/)
  expect(stdout).toBe('')
  expect(code).toBeGreaterThan(0)
  return stderr
}
