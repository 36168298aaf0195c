import { setImmediate } from 'node:timers/promises'
import { SWEEP_BATCH } from '../store/sweep.ts'
import type { Queries } from '../store/tables.ts'
import { type SystemLogEvent, toSystemLogEvent } from './event-row.ts'
import { findEventRows, lastSequence } from './search.ts'

/** Changes of what is not a user. Only an administrator makes them. */
const CONFIGURATION = new RegExp(
  [
    /^app\.oauth2\.(client|credentials|admin|(as\.)?key)\./,
    /^(group|oauth2|policy|security|inline_hook(?!\.response))\./,
    /^system\.(api_token|delivery|idp|settings)\./,
  ]
    .map(({ source }) => source)
    .join('|'),
)

/** Removes the events about a user, with the names and addresses in them. Returns how many. */
export async function eraseEventsOf(queries: Queries, userId: string): Promise<number> {
  const range = { after: 0, through: await lastSequence(queries) }
  const theirs: number[] = []
  for await (const row of findEventRows(queries, { userId }, range)) {
    if (isAbout(userId, toSystemLogEvent(row))) theirs.push(row.sequence)
  }
  for (let start = 0; start < theirs.length; start += SWEEP_BATCH) {
    const batch = theirs.slice(start, start + SWEEP_BATCH)
    await queries.deleteFrom('audit_events').where('sequence', 'in', batch).execute()
    await setImmediate()
  }
  return theirs.length
}

/** What they did to others and to the configuration is the record of those. */
function isAbout(userId: string, { target, eventType }: SystemLogEvent): boolean {
  const users = target.filter(({ type }) => type === 'User')
  if (users.length > 0) return users.some(({ id }) => id === userId)
  return !CONFIGURATION.test(eventType)
}
