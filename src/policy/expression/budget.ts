import { Fault } from './errors.ts'

const MAX_STEPS = 2_000_000
const MAX_SIZE = 4_000_000
const CHARACTERS_PER_STEP = 32

/** What one evaluation may still do. Work is paid for before it is done. */
export class Budget {
  #steps = 0
  #size = 0

  spend(steps: number): void {
    this.#steps += steps
    if (this.#steps > MAX_STEPS) {
      throw new Fault(`The expression needs more than ${MAX_STEPS} steps.`)
    }
  }

  /** Pays for characters or items about to be built. */
  allocate(size: number): void {
    this.#size += size
    if (this.#size > MAX_SIZE) {
      throw new Fault(`The expression builds more than ${MAX_SIZE} characters and items.`)
    }
  }

  /** Pays for one pass over a string. */
  read(text: string): void {
    this.spend(1 + text.length / CHARACTERS_PER_STEP)
  }

  /** Pays for a substring search, which at worst compares the whole part at every offset. */
  search(text: string, part: string): void {
    this.read(text)
    this.spend((text.length * part.length) / CHARACTERS_PER_STEP ** 2)
  }
}
