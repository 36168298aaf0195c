import { messageOf } from '../logging/operator-error.ts'

/** The database is away, silent or full. Nothing was wrong with the request, and it may work later. */
export class DatabaseUnavailable extends Error {
  static from(cause: unknown): DatabaseUnavailable {
    return new DatabaseUnavailable(messageOf(cause), { cause })
  }
}
