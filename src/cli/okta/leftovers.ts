import { describeProblem, problemsOf } from '../../provisioning/definitions/check.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { printable, quote } from '../../text/quote.ts'

/** What could not come along from Okta as it was, and what to do about each. */
export class Leftovers {
  readonly #entries: string[] = []

  add(subject: string, problem: string, fix: string): void {
    this.#entries.push(`- ${printable(`${subject}: ${problem}`)}\n  To do: ${printable(fix)}\n`)
  }

  /** Nothing if `translate` finds that Grantor cannot have the object. */
  async attempt<T>(subject: string, fix: string, translate: () => T | Promise<T>) {
    try {
      return await translate()
    } catch (error) {
      if (!(error instanceof ProvisioningError)) throw error
      const causes = problemsOf(error).map(describeProblem).join(' ')
      this.add(subject, `Left out. ${causes}`, fix)
      return undefined
    }
  }

  text(): string {
    return `What did not come along\n\n${this.#entries.join('\n')}`
  }
}

/** Such as: App "Shop" (0oa1…). */
export function subjectOf(kind: string, object: { id: string; name?: unknown; label?: unknown }) {
  return `${kind} ${quote(String(object.label ?? object.name))} (${object.id})`
}
