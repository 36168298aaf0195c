import { grouped } from '../../text/counts.ts'
import { SECOND } from '../../time/clock.ts'
import { remark } from './output.ts'

const BAR_WIDTH = 24
const ERASE_LINE = '\r\u001b[K'

/** Tells how far long work is, on standard error: in place on a terminal, and as lines in a log. */
export class Progress {
  readonly #isTerminal = process.stderr.isTTY
  #stage = ''
  #dueAt = 0

  /** Work on fewer items than `fewestShown` is over before anybody wonders. */
  constructor(private readonly fewestShown = 100) {}

  show(stage: string, done: number, total?: number): void {
    if ((total ?? done) < this.fewestShown) return
    if (stage === this.#stage && performance.now() < this.#dueAt) return
    this.#stage = stage
    this.#dueAt = performance.now() + (this.#isTerminal ? 0.1 : 5) * SECOND
    const whole = total ? ` of ${grouped(total)} (${Math.floor((100 * done) / total)}%)` : ''
    const text = `${stage} ${grouped(done)}${whole}`
    process.stderr.write(this.#isTerminal ? ERASE_LINE + bar(done, total) + text : `${text}\n`)
  }

  /** A line that stays. */
  remark(sentence: string): void {
    this.clear()
    remark(sentence)
  }

  clear(): void {
    if (this.#isTerminal && this.#stage) process.stderr.write(ERASE_LINE)
  }
}

function bar(done: number, total: number | undefined): string {
  if (!total) return ''
  return `[${'#'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH)}] `
}
