import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { vi } from 'vitest'
import { BUILT_COMMAND, startProcess } from '../../support/command.ts'
import { ROOT } from '../../support/root.ts'

const CURL_SETTINGS = 'silent\nshow-error\nwrite-out = "%{stderr}HTTP status %{http_code}\\n"\n'

/** Its input ends when the tests do, even by Ctrl+C. The last line has the groups that still run. */
const REAP = 'kill -KILL -- $(tail -n 1)'

/** Makes a folder look like a project that has installed the built package, and like a clone. */
function install(folder) {
  const programs = join(folder, 'node_modules/.bin')
  mkdirSync(programs, { recursive: true })
  symlinkSync(BUILT_COMMAND, join(programs, 'grantor'))
  symlinkSync(ROOT, join(folder, 'node_modules/grantor'))
  for (const path of ['node_modules/express', 'node_modules/@okta', 'examples', 'interop']) {
    symlinkSync(join(ROOT, path), join(folder, path))
  }
  // The walk opens the address that a program prints, so no browser may.
  for (const opener of ['xdg-open', 'open']) {
    writeFileSync(join(programs, opener), '#!/bin/sh\n', { mode: 0o755 })
  }
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }')
  writeFileSync(join(folder, '.curlrc'), CURL_SETTINGS)
  return programs
}

function stopGroup({ pid, ended }) {
  try {
    process.kill(-pid, 'SIGKILL')
  } catch (error) {
    if (error.code !== 'ESRCH') throw error
  }
  return ended
}

/** A shell at home in `folder`. A script's variables and working folder pass on to the next. */
export class Terminal {
  #variables
  #stateFile
  #running = new Set()
  #reaper = startProcess('bash', ['-c', REAP], { detached: true })

  constructor(folder) {
    this.#stateFile = join(folder, '.variables')
    this.#variables = {
      PATH: install(folder) + delimiter + process.env.PATH,
      PWD: folder,
      HOME: folder,
      CURL_HOME: folder,
      NO_COLOR: '1',
      no_proxy: '*',
      npm_config_offline: 'true',
      npm_config_update_notifier: 'false',
    }
  }

  get variables() {
    if (existsSync(this.#stateFile)) {
      const lines = readFileSync(this.#stateFile, 'utf8').split('\0').filter(Boolean)
      const pairs = lines.map((line) => line.split(/=(.*)/s, 2))
      Object.assign(this.#variables, Object.fromEntries(pairs))
      rmSync(this.#stateFile)
    }
    return this.#variables
  }

  /** Any command that fails ends the script. `input` is what the reader would type. */
  start(script, input = '') {
    const env = this.variables
    const whole = `set -aeuo pipefail\n${script}\nenv -0 > "${this.#stateFile}"`
    const job = startProcess('bash', ['-c', whole], { cwd: env.PWD, env, detached: true })
    job.stdin.on('error', () => {}).end(input)
    this.#track(job)

    const output = () => job.stdout + job.stderr
    const find = (pattern) => pattern.exec(output()) ?? fail(`No ${pattern}`)
    const fail = (problem) => {
      throw new Error(`${problem} from:\n${script}\n${output()}`)
    }
    return {
      stop: () => stopGroup(job),
      /** Resolves with the match, once either stream has it. */
      printed: (pattern) =>
        Promise.race([
          vi.waitFor(() => find(pattern), { timeout: 120_000 }),
          job.ended.then(() => find(pattern)),
        ]),
      async succeeded() {
        const code = await job.ended
        if (code !== 0) fail(`Exit code ${code}`)
        const statuses = job.stderr.match(/(?<=HTTP status )\d+/g) ?? []
        return { stdout: job.stdout, stderr: job.stderr, statuses }
      },
    }
  }

  #track(job) {
    const report = () =>
      this.#reaper.stdin.write(`${[...this.#running].map(({ pid }) => -pid).join(' ')}\n`)
    this.#running.add(job)
    report()
    job.ended.then(() => this.#running.delete(job) && report())
  }

  async close() {
    await Promise.all([...this.#running].map(stopGroup))
    this.#reaper.stdin.end()
    await this.#reaper.ended
  }
}
