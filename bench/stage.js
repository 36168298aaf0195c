import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url))

/** In the checkout, since /tmp may be memory, where a commit would cost nothing. */
export const OUTPUT = inCheckout('bench-output')

/** One scenario's options, and the files and processes that must not outlast it. */
export class Stage {
  #cleanUps = []
  #folder

  constructor(name, options) {
    this.name = name
    this.options = options
    mkdirSync(OUTPUT, { recursive: true })
    this.#folder = mkdtempSync(join(OUTPUT, `${name}-`))
    this.defer(() => rmSync(this.#folder, { recursive: true, force: true }))
  }

  newFolder() {
    return mkdtempSync(join(this.#folder, 'server-'))
  }

  defer(cleanUp) {
    this.#cleanUps.push(cleanUp)
  }

  async clear() {
    while (this.#cleanUps.length > 0) await this.#cleanUps.pop()()
  }
}
