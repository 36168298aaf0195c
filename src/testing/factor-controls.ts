import { nameKey } from '../directory/names.ts'
import type { User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Origin } from '../http/trace.ts'
import type { Services } from '../server/services.ts'
import type { OutboxMessage } from './test-server.ts'

/** Copies, so that a test can't alter what the next one reads. */
export async function readOutbox(
  { outbox, messenger }: Services,
  to: string | undefined,
): Promise<OutboxMessage[]> {
  await messenger.settle()
  const messages = structuredClone(outbox ? [...outbox.list()] : [])
  if (!to) return messages
  const isWanted = (name: string | undefined) => name && nameKey(name) === nameKey(to)
  return messages.filter((message) => isWanted(message.to) || isWanted(message.user?.login))
}

export async function totpFor({ factors, queries, clock }: Services, user: User): Promise<string> {
  const factor = (await factors.ofUser(queries, user.id)).find(({ type }) => type === 'totp')
  if (!factor) {
    const cause = `${user.login} has no authenticator app. Give them a totpSecret in the config.`
    throw new Refusal('invalid_request', cause)
  }
  // A code is good once, and a test should not have to wait 30 seconds for the next.
  await queries.updateTable('factors').set({ counter: 0 }).where('id', '=', factor.id).execute()
  const { TOTP } = await import('otpauth')
  return new TOTP({ secret: factor.secret }).generate({ timestamp: clock.now() })
}

/** Answers the newest push, as the user would on the browser that they set up for it. */
export async function answerPush(
  { factors, queries, pushPrompts }: Services,
  user: User,
  decision: 'approve' | 'deny',
  origin: Origin,
): Promise<void> {
  const factor = (await factors.ofUser(queries, user.id)).find(({ type }) => type === 'push')
  if (!factor) {
    throw new Refusal('invalid_request', `${user.login} has set up no browser for pushes.`)
  }
  const approver = { user, factor }
  const [prompt] = await pushPrompts.waitingFor(approver)
  const row =
    prompt &&
    (await queries
      .selectFrom('push_prompts')
      .select(['id', 'number'])
      .where('id', '=', prompt.id)
      .executeTakeFirst())
  const number = decision === 'approve' ? row?.number : undefined
  if (!row || !(await pushPrompts.answer(approver, row.id, number, origin))) {
    throw new Refusal('invalid_request', `No push waits for an answer of ${user.login}.`)
  }
}
