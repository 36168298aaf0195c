import { SECOND } from '../time/clock.ts'
import { remark } from './management/output.ts'

/** Less than this is over before anybody wonders. */
const FEWEST_SHOWN = 100
const ERASE_LINE = '\r\u001b[K'

/** Tells how far long work is, on standard error: in place on a terminal, and as lines in a log. */
export class Progress {
  readonly #isTerminal = process.stderr.isTTY
  #stage = ''
  #dueAt = 0

  show(stage: string, done: number, total?: number): void {
    if ((total ?? done) < FEWEST_SHOWN) return
    if (stage === this.#stage && performance.now() < this.#dueAt) return
    this.#stage = stage
    this.#dueAt = performance.now() + (this.#isTerminal ? 0.1 : 5) * SECOND
    const whole = total ? ` of ${grouped(total)} (${Math.floor((100 * done) / total)}%)` : ''
    const text = `${stage} ${grouped(done)}${whole}`
    process.stderr.write(this.#isTerminal ? ERASE_LINE + text : `${text}\n`)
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

/** Such as `1 user` and `1,200 users`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`
}

function grouped(count: number): string {
  return count.toLocaleString('en-US')
}
