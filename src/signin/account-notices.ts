import { verifiedEmailOf } from '../directory/addresses.ts'
import type { UserRecord } from '../directory/users.ts'
import type { Messenger } from '../messages/messenger.ts'
import type { Installation } from '../registry/installation.ts'

/** NIST SP 800-63B §6.1.2.1: a user hears, by another way, of changes to how they sign in. */
export class AccountNotices {
  readonly #deps: { messenger: Messenger; installation: Installation }

  constructor(deps: { messenger: Messenger; installation: Installation }) {
    this.#deps = deps
  }

  async tell(user: UserRecord, whatHappened: string): Promise<void> {
    const { messenger, installation } = this.#deps
    const to = verifiedEmailOf(user)
    if (to === undefined || !(await messenger.channels()).includes('email')) return
    const { name } = (await installation.settings()).organization
    messenger.sendLater({
      channel: 'email',
      purpose: 'notice',
      to,
      subject: `Your ${name} account was changed`,
      text: `${whatHappened}\n\nIf that was not you, change your password and tell your administrator.`,
      user,
    })
  }
}
