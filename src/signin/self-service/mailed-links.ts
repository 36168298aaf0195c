import type { AuditLog } from '../../audit/audit-log.ts'
import { UNKNOWN_PARTY, userParty } from '../../audit/event.ts'
import type { EventType } from '../../audit/event-types.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import type { Message } from '../../messages/message.ts'
import type { Messenger } from '../../messages/messenger.ts'
import { MINUTE } from '../../time/clock.ts'
import type { GuessLimits } from '../guess-limits.ts'
import { auditUserRefusal } from '../refusal-audit.ts'

/** Longer than the longest wait between messages, so a stranger can't leave a mailbox without a live link. */
export const LINK_MINUTES = 30
export const LINK_LIFETIME = LINK_MINUTES * MINUTE

export class DeadLink extends Refusal {
  constructor(cause: string) {
    super('invalid_request', 'This link has expired, or has been used.', { cause })
  }
}

/** What a request turns out to call for. */
export interface Letter {
  to: string
  user?: Message['user']
  /** Why it will hold no link. */
  withheld?: Refusal
  /** Called only once the mailbox's cap has let it through. */
  write(): Promise<Pick<Message, 'purpose' | 'subject' | 'text' | 'link'>>
}

interface Dependencies {
  messenger: Messenger
  guessLimits: GuessLimits
  audit: AuditLog
}

/** Sends the email that anybody may ask for, within caps, and without telling them who has an account. */
export class MailedLinks {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async canBeSent(): Promise<boolean> {
    return (await this.#deps.messenger.channels()).includes('email')
  }

  /** `decide` runs after the caller has been answered, so only the owner hears what it refuses. */
  async request(type: EventType, trace: Trace, decide: () => Promise<Letter>): Promise<void> {
    const { messenger, guessLimits, audit } = this.#deps
    const { origin } = trace
    await guessLimits.charge({ of: 'linkFrom', address: origin.address ?? '' })

    messenger.composeLater(async () => {
      let user: Letter['user']
      const note = (refusal: Refusal) => auditUserRefusal(audit, type, refusal, { ...trace, user })
      try {
        const { to, withheld, write, ...letter } = await decide()
        user = letter.user
        await guessLimits.charge({ of: 'linkTo', login: mailboxOf(to), kind: type })
        const message = await write()
        const actor = user ? userParty(user) : UNKNOWN_PARTY
        if (withheld) note(withheld)
        else audit.enqueue({ type, actor, anonymous: true, facts: { to } }, origin)
        return { channel: 'email', to, user, ...message }
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        note(error)
        return undefined
      }
    })
  }
}

/** Most providers deliver `a.b+tag@` to `ab@`, which would give one mailbox any number of caps. */
function mailboxOf(address: string): string {
  return address.replace(/^([^+@]*)[^@]*/, (_all, name: string) => name.replaceAll('.', ''))
}
