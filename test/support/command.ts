import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { Issuer } from './issuer.ts'
import { createStorage, MASTER_SECRET, temporaryFolder } from './storage.ts'

export const BUILT_COMMAND = fileURLToPath(new URL('../../dist/grantor.js', import.meta.url))

/** A working folder for one test, holding `files`. An object is written as JSON. */
export function workingFolder(files = {}) {
  const { path, remove } = temporaryFolder()
  onTestFinished(remove)
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content)
    writeFileSync(join(path, name), isRaw ? content : JSON.stringify(content, null, 2))
  }
  return path
}

/** The flags that name an empty database for one test. */
export async function databaseFlags() {
  const storage = await createStorage()
  onTestFinished(storage.remove)
  return storage.flags
}

/** Starts the built `grantor`. It is stopped when the test ends. An undefined `env` value unsets. */
export function launch(args, { cwd = workingFolder(), env = {}, program = BUILT_COMMAND } = {}) {
  const options = { cwd, env: { GRANTOR_SECRET: MASTER_SECRET, ...env } }
  const command = startProcess(process.execPath, [program, ...args], options)
  onTestFinished(() => command.stop('SIGKILL'))
  return command
}

/** Starts any program, which the caller must stop. */
export function startProcess(file, args, { cwd, env, ...rest }) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GRANTOR_'))
  const child = spawn(file, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    ...rest,
  })
  const ended = once(child, 'close').then(([code]) => code)
  const command = {
    stdout: '',
    stderr: '',
    stdin: child.stdin,
    pid: child.pid,
    ended,
    stop(signal = 'SIGTERM') {
      child.kill(signal)
      return ended
    },
    /** Resolves with the match once standard output has it. */
    printed(pattern) {
      return new Promise((resolve, reject) => {
        const look = () => {
          if (!pattern.test(command.stdout)) return
          child.stdout.off('data', look)
          resolve(pattern.exec(command.stdout))
        }
        child.stdout.on('data', look)
        look()
        ended.then(() => reject(new Error(`It ended first: ${command.stdout}${command.stderr}`)))
      })
    },
  }
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => {
      command[stream] += text
    })
  }
  return command
}

/** Runs `grantor` to its end, with `options.input` as its standard input. */
export async function run(args, options = {}) {
  const command = launch(args, options)
  // It may end without reading it all.
  command.stdin.on('error', () => {}).end(options.input)
  const code = await command.ended
  return { code, stdout: command.stdout, stderr: command.stderr }
}

/** Starts `grantor dev` or `grantor serve`, on a free port unless one is given, and waits for it. */
export async function launchServer(args, options = {}) {
  const command = launch(args.includes('--port') ? args : [...args, '--port', '0'], options)
  const [, port] = await command.printed(/(?:Listening on \S+|Issuer\s+\S+):(\d+)/)
  const url = `http://localhost:${port}`
  return Object.assign(command, { url, port, at: (id = 'default') => new Issuer(url, id) })
}
