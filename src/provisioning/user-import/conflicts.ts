import { nameKey } from '../../directory/names.ts'
import { findNamesakes } from '../../directory/user-batches.ts'
import type { Clients } from '../../registry/clients.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import type { Candidate } from './candidate.ts'

export interface Conflict {
  message: string
  /** The user is stored already, as an earlier run of the same import would leave them. */
  isSameUser?: boolean
}

/** What `requireFreeNames` asks of one user, asked of many in two queries. */
export async function findConflicts(queries: Queries, clients: Clients, users: Candidate[]) {
  const conflicts = new Map<Candidate, Conflict>()
  if (users.length === 0) return conflicts
  const stored = await findNamesakes(queries, users)
  const idsByLogin = new Map(stored.map(({ id, login }) => [nameKey(login), id]))
  const loginsById = new Map(stored.map(({ id, login }) => [id, login]))
  const subjects = users.flatMap(({ id, login }) => [id, login])
  const clientIds = new Set((await clients.readMany(queries, subjects)).map(({ id }) => id))

  const conflictOf = ({ id, login, hasOwnId }: Candidate): Conflict | undefined => {
    const holderId = idsByLogin.get(nameKey(login))
    if (holderId !== undefined) {
      return hasOwnId && holderId !== id
        ? { message: `The login ${quote(login)} belongs to the user ${holderId}, not to ${id}.` }
        : { message: `${quote(login)} is here already.`, isSameUser: true }
    }
    const holder = loginsById.get(id)
    if (holder !== undefined) return { message: `The id ${id} belongs to ${quote(holder)}.` }
    // RFC 9700 §4.15: a client's own tokens have its id as `sub`.
    const clientId = [id, login].find((subject) => clientIds.has(subject))
    if (clientId === undefined) return undefined
    return { message: `${quote(clientId)} names a client, so it cannot name a user.` }
  }
  for (const user of users) {
    const conflict = conflictOf(user)
    if (conflict) conflicts.set(user, conflict)
  }
  return conflicts
}
