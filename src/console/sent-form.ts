import { Refusal } from '../http/refusal.ts'

/** The fields of a posted form. Unlike an OAuth request's, they may repeat or be empty. */
export class SentForm {
  readonly #fields: URLSearchParams

  constructor(fields: URLSearchParams) {
    if ([...fields.values()].some((value) => value.includes('\0'))) {
      throw new Refusal('invalid_request', 'There is a NUL character in the form.')
    }
    this.#fields = fields
  }

  /** As it was typed, for passwords. */
  exact(name: string): string {
    return this.#fields.get(name) ?? ''
  }

  text(name: string): string {
    return this.exact(name).replaceAll('\r\n', '\n').trim()
  }

  /** Nothing for a blank field, so that a definition's default applies. */
  optional(name: string): string | undefined {
    return this.text(name) || undefined
  }

  /** A list that is typed one entry to a line. */
  lines(name: string): string[] {
    const lines = this.text(name).split('\n')
    return lines.map((line) => line.trim()).filter(Boolean)
  }

  /** The values of the ticked boxes. */
  all(name: string): string[] {
    return this.#fields.getAll(name)
  }

  has(name: string): boolean {
    return this.#fields.has(name)
  }

  isTicked(name: string): boolean {
    return this.has(name)
  }
}
