import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { CURL_LINE, pasteCurlLine } from '../support/banner.ts'
import { temporaryFolder } from '../support/storage.ts'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const scratch = temporaryFolder()
const origin = join(scratch.path, 'origin')

/** A newcomer's shell: without this checkout's programs, which could hide a missing dependency. */
function plainEnvironment() {
  const ours = /^(GRANTOR_|GIT_|VITEST|NODE_ENV$|npm_(package|lifecycle|config_local_prefix))/
  const kept = Object.entries(process.env).filter(([name]) => !ours.test(name))
  const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.endsWith('.bin'))
  return { ...Object.fromEntries(kept), PATH: folders.join(delimiter) }
}

async function run(cwd, program, ...args) {
  return (await promisify(execFile)(program, args, { cwd, env: plainEnvironment() })).stdout
}

// A repository of its own, so that it doesn't matter whether this one is shallow or detached.
beforeAll(async () => {
  const listed = await run(
    ROOT,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  )
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(origin, file))
  }
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com']
  await run(origin, 'git', 'init')
  await run(origin, 'git', 'add', '.')
  await run(origin, 'git', ...author, 'commit', '--no-gpg-sign', '--message', 'Snapshot')
})
afterAll(scratch.remove)

async function freshClone(name) {
  await run(scratch.path, 'git', 'clone', origin, name)
  return join(scratch.path, name)
}

async function installInto(name, specifier) {
  const folder = join(scratch.path, name)
  mkdirSync(folder)
  writeFileSync(join(folder, 'package.json'), '{ "private": true }')
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', specifier)
  return folder
}

async function expectToken(cwd, program, ...args) {
  // In a process group of its own, so that npm's children end with it.
  const child = spawn(program, [...args, '--port', '0'], {
    cwd,
    env: plainEnvironment(),
    detached: true,
  })
  const ended = once(child, 'close')
  let output = ''
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output += text
    })
  }
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL')
    await ended
  })

  await expect.poll(() => CURL_LINE.test(output) || child.exitCode !== null).toBe(true)
  expect(output).toMatch(CURL_LINE)
  expect(await pasteCurlLine(output)).toHaveProperty('access_token')
  expect(compiledAddons(cwd)).toEqual([])
}

/** node-gyp leaves this file wherever it has run. */
function compiledAddons(folder) {
  const files = readdirSync(join(folder, 'node_modules'), { recursive: true })
  return files.filter((file) => file.endsWith('config.gypi'))
}

const GRANTOR = 'node_modules/.bin/grantor'

test('`npm start` in a fresh clone issues a token, and changes no tracked file', async () => {
  const clone = await freshClone('started')
  await expectToken(clone, 'npm', 'start', '--')
  expect(await run(clone, 'git', 'status', '--porcelain')).toBe('')
})

test('installed from `npm pack`, `grantor dev` issues a token and `grantor init` works', async () => {
  const clone = await freshClone('packed')
  await run(clone, 'npm', 'run', 'setup')
  await run(clone, 'npm', 'pack')
  const tarball = readdirSync(clone).find((file) => file.endsWith('.tgz'))
  const app = await installInto('from-tarball', join(clone, tarball))
  await expectToken(app, GRANTOR, 'dev')

  await run(app, GRANTOR, 'init')
  expect(await run(app, GRANTOR, 'config', 'check')).toContain('grantor.yaml is valid')
})

test('installed from a git URL, `grantor dev` issues a token', async () => {
  await expectToken(await installInto('from-git', `git+${pathToFileURL(origin)}`), GRANTOR, 'dev')
})
