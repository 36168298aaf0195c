import type { AuditLog } from '../../audit/audit-log.ts'
import { userParty } from '../../audit/event.ts'
import { verifiedEmailOf } from '../../directory/addresses.ts'
import { passwordHashesOf } from '../../directory/user-passwords.ts'
import { MAY_CHOOSE_PASSWORD } from '../../directory/user-statuses.ts'
import { findCredentials, findUser, holdUser, type User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Origin, Trace } from '../../http/trace.ts'
import {
  fingerprintOf,
  RESET_TICKET,
  type ResetLink,
  resetUrlOf,
} from '../../provisioning/users/password-links.ts'
import { setOwnPassword } from '../../provisioning/users/passwords.ts'
import type { Installation } from '../../registry/installation.ts'
import type { Random } from '../../secrets/random.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { Capacity } from '../../store/capacity.ts'
import type { Queries } from '../../store/tables.ts'
import { Tickets } from '../../store/tickets.ts'
import type { Clock } from '../../time/clock.ts'
import type { AccountNotices } from '../account-notices.ts'
import type { PasswordAuthenticator } from '../authenticators/password.ts'
import { passwordProblem } from '../password-rules.ts'
import { OutOfOrder, type SignInState } from '../sign-in-state.ts'
import type { SignIns } from '../sign-ins.ts'
import { noPasswordLetter, resetLetter } from './letters.ts'
import { DeadLink, type Letter, LINK_LIFETIME, type MailedLinks } from './mailed-links.ts'

interface Dependencies {
  capacity: Capacity
  url: string
  queries: Queries
  installation: Installation
  mailedLinks: MailedLinks
  signIns: SignIns
  passwords: PasswordAuthenticator
  accountNotices: AccountNotices
  audit: AuditLog
  vault: Vault
  clock: Clock
  random: Random
}

/** Gives a first password, or replaces a forgotten one. The link stands in for that password, and for nothing else. */
export class PasswordResets {
  readonly #deps: Dependencies
  readonly #links: Tickets<ResetLink>

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#links = new Tickets(deps, RESET_TICKET, LINK_LIFETIME)
  }

  async isOffered(): Promise<boolean> {
    const { installation, mailedLinks } = this.#deps
    return (await installation.settings()).passwordReset.enabled && mailedLinks.canBeSent()
  }

  request(login: string, attempt: string, trace: Trace): Promise<void> {
    const decide = () => this.#letterFor(login, attempt)
    return this.#deps.mailedLinks.request('system.email.password_reset.sent_message', trace, decide)
  }

  /** Changes nothing, so a mail scanner may follow the link. */
  async read(token: string): Promise<ResetLink & { user: User }> {
    const link = await this.#links.find(token)
    if (!link) {
      throw new DeadLink(
        "The link is unknown, used or too old, or its user's password, address or status has changed.",
      )
    }
    if (!link.purpose && !(await this.isOffered())) {
      throw new DeadLink('Password reset has been switched off.')
    }
    return { ...link, user: await currentUser(this.#deps.queries, link) }
  }

  /** Hands the reset to the state machine, which asks for a second factor if one is due. */
  async begin(token: string, attempt: string): Promise<void> {
    const { signIns, clock } = this.#deps
    const link = await this.read(token)
    await signIns.begin('page', {
      token: attempt,
      user: link.user,
      proofs: [{ method: 'email', at: clock.now() }],
      demand: { resetToken: token, isVouchedFor: link.purpose !== undefined },
      requireCurrent: (tx) => holdCurrent(tx, link),
    })
  }

  /** Returns the new password's hash. */
  async finish(state: SignInState, password: string, origin: Origin): Promise<string> {
    const { installation, passwords, accountNotices, audit } = this.#deps
    const { user, step, proofs, demand } = state
    if (step.next !== 'new-password') throw new OutOfOrder(state, 'a new password')
    const token = demand.resetToken ?? ''
    const link = await this.read(token)
    const problem = await passwordProblem(password, {
      settings: await installation.settings(),
      user,
    })
    if (problem) throw new Refusal('invalid_request', problem)

    const hash = await passwords.hash(password)
    await audit.commit({ actor: userParty(user), origin }, async (change) => {
      await holdCurrent(change.tx, link)
      if (!(await this.#links.spend(change.tx, token))) {
        throw new DeadLink('The link was withdrawn a moment ago.')
      }
      await state.spend(change.tx)
      const facts = { methods: proofs.map(({ method }) => method) }
      change.record({ type: 'user.account.reset_password', targets: [userParty(user)], facts })
      await setOwnPassword(change, user, hash)
    })
    const notice = link.purpose
      ? 'Your password was set, with a link from your administrator.'
      : 'Your password was reset, with a link sent to this address.'
    await accountNotices.tell(user, notice)
    return hash
  }

  async #letterFor(login: string, attempt: string): Promise<Letter> {
    const { url, queries, installation } = this.#deps
    const { account } = await findCredentials(queries, login)
    const user = account && (await findUser(queries, account.id))
    // The login is not repeated here: it may be a password typed into the wrong field.
    if (!account || !user) throw noLink('No user has the login that was typed.')
    if (!MAY_CHOOSE_PASSWORD.includes(user.status)) {
      throw noLink(`${user.login} is ${user.status.toLowerCase()}.`)
    }
    const to = verifiedEmailOf(user)
    if (to === undefined) throw noLink(`${user.login} has no verified email address.`)

    const { name } = (await installation.settings()).organization
    if (account.passwordHash === null) {
      const withheld = noLink(
        `${user.login} has no password, and a reset gives nobody a first one.`,
      )
      return { to, user, withheld, write: async () => noPasswordLetter(name) }
    }
    const link = {
      userId: user.id,
      fingerprint: fingerprintOf(user, account.passwordHash),
      attempt,
    }
    const write = async () => {
      const token = await this.#links.issue(queries, link, { userId: user.id })
      return resetLetter(name, user.login, resetUrlOf(url, token))
    }
    return { to, user, write }
  }
}

// A change withdraws the user's links, but would miss one that was being issued at that moment.
async function currentUser(queries: Queries, { userId, fingerprint }: ResetLink): Promise<User> {
  const user = await findUser(queries, userId)
  if (user && MAY_CHOOSE_PASSWORD.includes(user.status)) {
    const { current } = await passwordHashesOf(queries, userId)
    if (fingerprintOf(user, current) === fingerprint) return user
  }
  throw new DeadLink("The user's password, address or status has changed since the link was sent.")
}

async function holdCurrent(tx: Queries, link: ResetLink): Promise<void> {
  await holdUser(tx, link.userId)
  await currentUser(tx, link)
}

function noLink(cause: string): Refusal {
  return new Refusal('access_denied', cause)
}
