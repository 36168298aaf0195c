import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launch, run, workingFolder } from '../support/command.ts'
import { decide } from '../support/device.ts'
import { exampleFile, useExample } from '../support/examples.ts'
import { UserAgent } from '../support/user-agent.ts'

const service = useExample('cli')
const browser = new UserAgent()
const SHORT_WAITS = new URL('../support/short-waits.js', import.meta.url)

function installTool() {
  const tokenFile = join(workingFolder(), 'tokens.json')
  const env = {
    NOTES_URL: service.url,
    NOTES_TOKEN_FILE: tokenFile,
    NODE_OPTIONS: `--import ${SHORT_WAITS}`,
  }
  const options = { program: exampleFile('cli/notes.js'), env }

  async function login(decision) {
    const tool = launch(['login'], options)
    const prompt = /open (\S+) and enter this code:\s+(\w{8})\n/
    await expect.poll(() => tool.stderr).toMatch(prompt)
    const [, verification_uri, user_code] = prompt.exec(tool.stderr)
    await decide(browser, { verification_uri, user_code }, decision)
    return { code: await tool.ended, stdout: tool.stdout, stderr: tool.stderr }
  }
  return { tokenFile, login, notes: (...args) => run(args, options) }
}

test('a sign-in lasts from run to run, and after logout a copy of its tokens is dead', async () => {
  const { tokenFile, login, notes } = installTool()

  expect(await login('allow')).toMatchObject({ code: 0, stdout: 'Signed in as Ada Example.\n' })
  expect(statSync(tokenFile).mode & 0o777).toBe(0o600)
  expect((await notes('add', 'Buy', 'milk')).code).toBe(0)
  await service.advanceClock(2 * 3_600_000)
  expect((await notes('list')).stdout).toBe('- Buy milk\n')

  const copy = readFileSync(tokenFile)
  expect((await notes('logout')).code).toBe(0)
  expect(existsSync(tokenFile)).toBe(false)
  writeFileSync(tokenFile, copy)
  expect(await notes('list')).toEqual({
    code: 1,
    stdout: '',
    stderr: 'Sign in first: notes.js login\n',
  })
})

test('a denial ends the wait, and nothing is stored', async () => {
  const { tokenFile, login } = installTool()

  expect(await login('deny')).toMatchObject({ code: 1, stderr: expect.stringContaining('denied') })
  expect(existsSync(tokenFile)).toBe(false)
})
