import { setTimeout as sleep } from 'node:timers/promises'
import type { SystemLogEvent } from '../../audit/event-row.ts'
import { type EventFilter, findEvents, lastSequence, startOfNewest } from '../../audit/search.ts'
import { findUser, findUserByLogin } from '../../directory/users.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { paint } from '../../logging/readable-logger.ts'
import { existingDatabase, type StorageOptions } from '../../server/storage.ts'
import { requireCurrentSchema } from '../../store/migrate.ts'
import type { Queries } from '../../store/tables.ts'
import { printable, quote } from '../../text/quote.ts'
import { withDatabase } from '../database/database.ts'
import { jsonLine } from '../terminal/output.ts'
import { untilStopped } from '../terminal/shutdown.ts'

const FOLLOW_PAUSE = 250

interface Options extends StorageOptions {
  since?: number
  until?: number
  type?: string
  outcome?: 'success' | 'failure'
  client?: string
  user?: string
  request?: string
  limit: number
  follow?: boolean
  json?: boolean
}

export async function logs(options: Options): Promise<void> {
  await withDatabase(existingDatabase(options), async (database) => {
    await requireCurrentSchema(database)
    await show(database.queries, options)
  })
}

async function show(queries: Queries, options: Options): Promise<void> {
  const filter = await toFilter(queries, options)
  const format = options.json ? jsonLine : describeEvent
  const printBetween = async (after: number, through: number) => {
    for await (const event of findEvents(queries, filter, { after, through })) {
      console.log(format(event))
    }
  }

  let seen = await lastSequence(queries)
  const start = await startOfNewest(queries, filter, options.limit, seen)
  await printBetween(start, seen)
  if (!options.follow) {
    if (start > 0) console.error(`Older events match too. Raise --limit from ${options.limit}.`)
    return
  }

  let isStopped = false
  void untilStopped().then(() => {
    isStopped = true
  })
  while (!isStopped) {
    await sleep(FOLLOW_PAUSE)
    const newest = await lastSequence(queries)
    await printBetween(seen, newest)
    seen = Math.max(seen, newest)
  }
}

async function toFilter(queries: Queries, options: Options): Promise<EventFilter> {
  const { since, until, type, client: clientId, request: requestId, user: name } = options
  const user = name && ((await findUserByLogin(queries, name)) ?? (await findUser(queries, name)))
  if (name !== undefined && !user) throw new OperatorError(`There is no user ${quote(name)}.`)
  const outcome = options.outcome?.toUpperCase()
  return { since, until, type, outcome, clientId, requestId, userId: user ? user.id : undefined }
}

function describeEvent(event: SystemLogEvent): string {
  const { published, outcome, eventType, actor, target, debugContext, transaction } = event
  const nameOf = (party: typeof actor) => {
    return party.type === 'PublicClientApp'
      ? party.id
      : (party.alternateId ?? party.displayName ?? party.id)
  }
  const { cause, fix, changed } = debugContext.debugData
  const details = [
    eventType,
    nameOf(actor),
    target.length > 0 && `→ ${target.map(nameOf).join(', ')}`,
    changed && `(${changed})`,
    outcome.reason && `${outcome.reason}:`,
    cause,
    fix && `Fix: ${fix}`,
  ]
  const result = paint(outcome.result === 'FAILURE' ? 'red' : 'green', outcome.result)
  const text = printable(details.filter(Boolean).join(' '))
  return `${paint('dim', published)} ${result} ${text} ${paint('dim', transaction.id)}`
}
