import { parse } from 'dotenv'
import type { KeyPath } from '../problems.ts'

/** Stands for a secret that could not be read. It is long enough for any key that takes one. */
export const UNKNOWN_SECRET = 'a secret that the operator has to fill in'

/** With `*` for an item of a list. */
const SECRET_PATHS = [
  /^users\.\*\.(passwordHash|totpSecret)$/,
  /^clients\.\*\.(secret|secondSecret)$/,
  /^hooks\.\*\.(headers\..*|oauth\.clientSecret)$/,
  /^identityProviders\.\*\.clientSecret$/,
  /^delivery\.(email\.password|gateway\.secret|gateway\.headers\..*)$/,
]

export function isSecretAt(path: KeyPath): boolean {
  const text = path.map((step) => (typeof step === 'number' ? '*' : step)).join('.')
  return SECRET_PATHS.some((pattern) => pattern.test(text))
}

/** The `.env` that keeps secrets out of a config file, which can then be committed. */
export class EnvFile {
  /** The variables that have no value yet. */
  readonly unset: string[] = []
  readonly #lines = new Map<string, string>()

  /** Returns the variable's name, or nothing for a value that no `.env` can hold. */
  add(words: string[], value: string): string | undefined {
    const name = this.#freeName(words)
    const line = value === UNKNOWN_SECRET ? `# ${name}=` : lineFor(name, value)
    if (line === undefined) return undefined
    if (value === UNKNOWN_SECRET) this.unset.push(name)
    this.#lines.set(name, line)
    return name
  }

  text(): string {
    return [...this.#lines.values()].map((line) => `${line}\n`).join('')
  }

  #freeName(words: string[]): string {
    const parts = words.flatMap((word) => word.match(/[A-Z]?[a-z\d]+|[A-Z\d]+/g) ?? [])
    const usual = parts.join('_').toUpperCase()
    let name = usual
    for (let number = 2; this.#lines.has(name); number += 1) name = `${usual}_${number}`
    return name
  }
}

// dotenv has no escapes, so the value needs a kind of quote that it does not hold itself.
function lineFor(name: string, value: string): string | undefined {
  return ["'", '"', '`']
    .filter((mark) => !value.includes(mark))
    .map((mark) => `${name}=${mark}${value}${mark}`)
    .find((line) => parse(line)[name] === value)
}
