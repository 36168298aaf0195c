import { expect, test } from 'vitest'
import { run, workingFolder } from '../../support/command.ts'
import { refusalOf } from '../../support/command-refusal.ts'
import { EXAMPLE_FILE } from '../../support/example.ts'

test('`config check` passes a sound file', async () => {
  const { code, stdout, stderr } = await run(['config', 'check', '--config', EXAMPLE_FILE])
  expect(stdout).toBe(`${EXAMPLE_FILE} is valid: 3 users, 5 clients, 3 authorization servers.\n`)
  expect([code, stderr]).toEqual([0, ''])
})

test('`config check` passes a file with a warning, and shows it', async () => {
  const cwd = workingFolder({
    'grantor.yaml': 'clients:\n  - { id: a, type: service, secret: short }\n',
  })
  const { code, stderr } = await run(['config', 'check'], { cwd })
  expect(stderr).toMatch(/^warning: grantor.yaml:2:\d+: clients\[0\]\.secret: .+ can be guessed/)
  expect(code).toBe(0)
})

test('`config check` finds the file of the working folder, and fails at a mistake', async () => {
  const cwd = workingFolder({ 'grantor.yml': 'users:\n  - login: ada\n    grups: []\n' })
  expect(await refusalOf(['config', 'check'], { cwd })).toBe(
    'grantor.yml:3:5: users[0].grups: Unknown key. Did you mean "groups"?\n',
  )
})

test('`config check` without a file says how to get one', async () => {
  expect(await refusalOf(['config', 'check'])).toContain('grantor init')
})
