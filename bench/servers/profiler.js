import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { join, relative } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { busiestFunctions } from '../report/profile.js'
import { inCheckout, OUTPUT } from '../stage.js'

const ANSWER_LIMIT = 60_000

export function printProfile(file) {
  const profile = JSON.parse(readFileSync(file, 'utf8'))
  console.log(`${relative('.', file)}\n${busiestFunctions(profile)}\n`)
}

/** Works `programs/profiling.js` in a server, so that a profile holds neither start nor warm-up. */
export class Profiler {
  nodeFlags = ['--import', inCheckout('bench/programs/profiling.js')]
  #folder
  #name
  #pid

  constructor(stage, folder, label) {
    this.#folder = folder
    this.#name = `${stage.name}.${label}`
  }

  attach(pid) {
    this.#pid = pid
  }

  async start() {
    rmSync(await this.#signalAndAwait('profiling'))
  }

  async finish(workName) {
    const file = join(OUTPUT, `${this.#name}.${workName}.cpuprofile`)
    renameSync(await this.#signalAndAwait('profile'), file)
    printProfile(file)
  }

  async #signalAndAwait(name) {
    const file = join(this.#folder, name)
    const deadline = Date.now() + ANSWER_LIMIT
    process.kill(this.#pid, 'SIGUSR2')
    while (!existsSync(file)) {
      if (Date.now() > deadline) throw new Error("The server's profiler did not answer.")
      await sleep(20)
    }
    return file
  }
}
