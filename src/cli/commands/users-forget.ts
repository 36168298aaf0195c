import { eraseEventsOf } from '../../audit/erasure.ts'
import { findNamedUser } from '../../directory/users.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import type { StorageOptions } from '../../server/storage.ts'
import { counted } from '../../text/counts.ts'
import { quote } from '../../text/quote.ts'
import { commandAuthor } from '../database/author.ts'
import { withServices } from '../database/services.ts'
import { confirm } from '../terminal/prompts.ts'

/** The API has no such call, so that a stolen token cannot cover its tracks. */
export async function forget(id: string, options: StorageOptions & { yes?: boolean }) {
  await withServices(options, async (services) => {
    const user = await findNamedUser(services.queries, id)
    if (user) {
      const advice = `Run \`grantor users delete\` first, and then give their id, ${user.id}.`
      throw new OperatorError(`The user ${quote(user.login)} still exists. ${advice}`)
    }
    await confirm(options, `The audit log's events about ${quote(id)} will be gone for good.`)
    const count = await eraseEventsOf(services.queries, id)
    if (count === 0) throw new OperatorError(`No event is about a user with the id ${quote(id)}.`)
    await services.audit.commit(commandAuthor(services), async (change) => {
      change.record({ type: 'system.audit.events_erased', targets: [], facts: { id, count } })
    })
    console.log(`Erased ${counted(count, 'event')}.`)
  })
}
