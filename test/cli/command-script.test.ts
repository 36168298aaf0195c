import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { BUILT_COMMAND, run, startProcess, workingFolder } from '../support/command.ts'

const LAUNCHER = pathToFileURL(BUILT_COMMAND)

/** Runs `grantor --version` as the launcher does, and then tells what became of the bytecode. */
async function runWith(nodeFlags) {
  const program = `
    import { runCommandScript } from '${new URL('command-script.js', LAUNCHER)}'
    process.argv.push('--version')
    const { script } = runCommandScript('${LAUNCHER}')
    process.on('exit', () => console.log('rejected:', script.cachedDataRejected))`
  const cwd = workingFolder({ 'run.mjs': program })
  const command = startProcess(process.execPath, [...nodeFlags, 'run.mjs'], { cwd })
  expect(await command.ended).toBe(0)
  return command.stdout
}

test('V8 takes the bytecode that the build saved', async () => {
  expect(await runWith([])).toMatch(/^\d+\.\d+\.\d+\nrejected: false\n$/)
})

test('a V8 that is set up differently is given none, and the command still runs', async () => {
  expect(await runWith(['--no-opt'])).toMatch(/^\d+\.\d+\.\d+\nrejected: undefined\n$/)
})

test('an edit of the script counts, even one that keeps its length', async () => {
  const built = dirname(BUILT_COMMAND)
  const folder = workingFolder({ 'package.json': readFileSync(join(built, '../package.json')) })
  for (const name of ['grantor.js', 'bytecode']) {
    cpSync(join(built, name), join(folder, name), { recursive: true })
  }
  const source = readFileSync(join(built, 'command.js'), 'utf8')
  writeFileSync(
    join(folder, 'command.js'),
    source.replace('Command("grantor")', 'Command("patched")'),
  )

  const { stdout } = await run(['--help'], { program: join(folder, 'grantor.js') })
  expect(stdout).toContain('Usage: patched')
})
