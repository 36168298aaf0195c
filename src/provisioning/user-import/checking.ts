import { nameKey } from '../../directory/names.ts'
import type { Clients } from '../../registry/clients.ts'
import type { JsonObject } from '../../store/json.ts'
import type { Scratch } from '../../store/scratch.ts'
import type { Queries } from '../../store/tables.ts'
import { type FieldProblem, InvalidInputError } from '../definitions/check.ts'
import { type Candidate, type CheckingContext, toCandidate } from './candidate.ts'
import { type Conflict, findConflicts } from './conflicts.ts'

/** One user as a file gives them. */
export interface Row {
  /** Such as `line 7`. */
  place: string
  /** In the shape of `importedUserDefinition`. Absent if the row could not be read at all. */
  user?: JsonObject & { profile: JsonObject }
  /** What reading it found. */
  problems: FieldProblem[]
  /** About how many characters it took. */
  length?: number
}

interface Context extends CheckingContext {
  queries: Queries
  clients: Clients
  scratch: Scratch<Candidate>
  skipExisting?: boolean
  onBadRow(row: Row): void
}

/** Sorts rows into the bad, those to pass over, and candidates, which it adds to the scratch. */
export class Checker {
  bad = 0
  skipped = 0
  readonly #missingGroups = new Map<string, string>()
  readonly #context: Context

  constructor(context: Context) {
    this.#context = context
  }

  get missingGroups(): string[] {
    return [...this.#missingGroups.values()]
  }

  async check(rows: Row[]): Promise<void> {
    const { queries, clients } = this.#context
    const candidates = new Map<Row, Candidate>()
    for (const row of rows) {
      const candidate = await this.#candidateOf(row)
      if (candidate) candidates.set(row, candidate)
    }
    const conflicts = await findConflicts(queries, clients, [...candidates.values()])
    for (const row of rows) {
      const candidate = candidates.get(row)
      this.#sort(row, candidate, candidate && conflicts.get(candidate))
    }
  }

  #sort(row: Row, candidate: Candidate | undefined, conflict: Conflict | undefined): void {
    const { skipExisting, onBadRow } = this.#context
    if (conflict && !(conflict.isSameUser && skipExisting)) {
      const hint = conflict.isSameUser ? ' --skip-existing passes over such users.' : ''
      row.problems.push({ field: '', message: conflict.message + hint })
    }
    if (!candidate || row.problems.length > 0) {
      this.bad += 1
      onBadRow(row)
    } else if (conflict) this.skipped += 1
    else this.#keep(candidate)
  }

  async #candidateOf(row: Row): Promise<Candidate | undefined> {
    if (!row.user) return undefined
    // Before the other checks, so that the double of a bad row is named in the same run.
    const { id, profile } = row.user
    if (typeof profile.login === 'string') this.#claim(row, 'login', nameKey(profile.login))
    if (typeof id === 'string') this.#claim(row, 'id', id)
    try {
      return await toCandidate(row.user, this.#context)
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error
      row.problems.push(...error.problems)
      return undefined
    }
  }

  #claim(row: Row, field: string, value: string): void {
    const earlier = this.#context.scratch.claim(JSON.stringify([field, value]), row.place)
    if (earlier) row.problems.push({ field, message: `Is the same as on ${earlier}.` })
  }

  #keep(candidate: Candidate): void {
    const { scratch, groups } = this.#context
    scratch.add(candidate)
    for (const name of candidate.groups) {
      if (groups.named(name) || this.#missingGroups.has(nameKey(name))) continue
      this.#missingGroups.set(nameKey(name), name)
    }
  }
}
