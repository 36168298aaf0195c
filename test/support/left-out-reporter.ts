import { leftOutOf } from './programs.ts'

/** Ends a run by naming the suites that this machine can't run. In CI that is a failure. */
export default class LeftOutReporter {
  #mode

  onInit(vitest) {
    this.#mode = vitest.config.mode
  }

  onTestRunEnd() {
    const leftOut = leftOutOf(this.#mode)
    for (const suite of leftOut) console.warn(`Left out: ${suite}`)
    if (leftOut.length === 0 || !process.env.CI) return
    console.error('Nothing may be left out when CI is set.')
    process.exitCode = 1
  }
}
