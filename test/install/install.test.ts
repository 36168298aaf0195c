import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { CURL_LINE, pasteCurlLine } from '../support/banner.ts'
import { ROOT } from '../support/root.ts'
import { temporaryFolder } from '../support/storage.ts'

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
  const running = promisify(execFile)(program, args, { cwd, env: plainEnvironment() })
  // The compiler says what is wrong on standard output.
  const explain = (error) => Promise.reject(new Error(error.message + error.stdout))
  return (await running.catch(explain)).stdout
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

async function installInto(name, ...specifiers) {
  const folder = join(scratch.path, name)
  mkdirSync(folder)
  writeFileSync(join(folder, 'package.json'), '{ "private": true }')
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...specifiers)
  return folder
}

/** Starts a server for this test, and gives its output once that matches `ready`. */
async function start(cwd, [program, ...args], ready, env = {}) {
  // In a process group of its own, so that npm's children end with it.
  const child = spawn(program, args, {
    cwd,
    env: { ...plainEnvironment(), ...env },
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

  await expect.poll(() => ready.test(output) || child.exitCode !== null).toBe(true)
  expect(output).toMatch(ready)
  return output
}

async function expectToken(cwd, ...command) {
  const output = await start(cwd, [...command, '--port', '0'], CURL_LINE)
  expect(await pasteCurlLine(output)).toHaveProperty('access_token')
  expect(compiledAddons(cwd)).toEqual([])
}

/** node-gyp leaves this file wherever it has run. */
function compiledAddons(folder) {
  const files = readdirSync(join(folder, 'node_modules'), { recursive: true })
  return files.filter((file) => file.endsWith('config.gypi'))
}

const GRANTOR = 'node_modules/.bin/grantor'

let clone
beforeAll(async () => {
  clone = await freshClone('clone')
})

describe('in a fresh clone', () => {
  test('`npm start` issues a token, and changes no tracked file', async () => {
    await expectToken(clone, 'npm', 'start', '--')
    expect(await run(clone, 'git', 'status', '--porcelain')).toBe('')
  })

  test('one command starts an example', async () => {
    const hint = /node (examples\/\S+) (http\S+)/
    const command = ['npm', 'run', 'example:weather-api']
    const [, ...customer] = hint.exec(await start(clone, command, hint, { FREE_PORTS: '1' }))

    expect(await run(clone, 'node', ...customer)).toContain('Sunny')
  })
})

describe('installed from `npm pack`', () => {
  let app
  beforeAll(async () => {
    await run(clone, 'npm', 'run', 'setup')
    await run(clone, 'npm', 'pack')
    const tarball = readdirSync(clone).find((file) => file.endsWith('.tgz'))
    app = await installInto('from-tarball', join(clone, tarball), '@types/node@20')
    cpSync(new URL('consumer', import.meta.url), app, { recursive: true })
  })

  test('`grantor dev` issues a token and `grantor init` works', async () => {
    await expectToken(app, GRANTOR, 'dev')

    await run(app, GRANTOR, 'init')
    expect(await run(app, GRANTOR, 'config', 'check')).toContain('grantor.yaml is valid')
  })

  test('a strict TypeScript program on all four exports compiles, runs and ends', async () => {
    await run(app, join(clone, 'node_modules/.bin/tsc'))

    expect(JSON.parse(await run(app, 'node', 'app.mjs'))).toEqual({
      subject: 'reports',
      made: expect.stringMatching(/^0oa/),
    })
  })

  test.each([
    // The verifier signs client assertions with the client's code.
    ['resource', ['resource', 'client'], ['jose', 'lru-cache']],
    ['client', ['client'], ['cookie', 'jose', 'lru-cache', 'oauth4webapi', 'openid-client', 'uqr']],
  ])(
    'grantor/%s loads a few packages, and nothing of the server',
    async (name, folders, allowed) => {
      const listed = await run(app, 'node', 'list-modules.mjs', `grantor/${name}`)
      const files = listed.trim().split('\n')
      const packageOf = (file) => /.*node_modules\/([^/]+)/.exec(file)[1]
      // The bundler names each source file in a comment above its code.
      const foldersIn = (file) => readFileSync(new URL(file), 'utf8').match(/(?<=^\/\/ src\/)\w+/gm)
      const ours = files.filter((file) => packageOf(file) === 'grantor')

      expect(new Set(ours.flatMap((file) => foldersIn(file) ?? []))).toEqual(new Set(folders))
      expect(['grantor', ...allowed]).toEqual(expect.arrayContaining(files.map(packageOf)))
    },
  )
})

test('installed from a git URL, `grantor dev` issues a token', async () => {
  await expectToken(await installInto('from-git', `git+${pathToFileURL(origin)}`), GRANTOR, 'dev')
})
