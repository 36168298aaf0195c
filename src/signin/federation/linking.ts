import type { AuditLog, Author } from '../../audit/audit-log.ts'
import { userParty } from '../../audit/event.ts'
import { addLink, type ForeignId, linkedIssuersOf, removeLinksOf } from '../../directory/links.ts'
import { findUser, findVouchedUser, holdUser, type User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Sender } from '../../http/senders.ts'
import type { Origin } from '../../http/trace.ts'
import {
  type IdentityProviders,
  providerParty,
  type SocialProvider,
  socialProviders,
} from '../../registry/identity-providers.ts'
import type { Random } from '../../secrets/random.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { Capacity } from '../../store/capacity.ts'
import type { Queries } from '../../store/tables.ts'
import { Tickets } from '../../store/tickets.ts'
import { type Clock, MINUTE } from '../../time/clock.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { endAllOtherSessions } from '../account/own-sessions.ts'
import type { AccountNotices } from '../account-notices.ts'
import type { Session } from '../sessions.ts'
import { finished, type SignInState } from '../sign-in-state.ts'
import { nextStep } from '../steps.ts'

/** An identity that waits for its user to sign in to the account with this login. */
interface Offer extends ForeignId {
  login: string
}

interface Dependencies {
  capacity: Capacity
  queries: Queries
  identityProviders: IdentityProviders
  accountNotices: AccountNotices
  audit: AuditLog
  vault: Vault
  clock: Clock
  random: Random
}

/** Ties a provider's user to an account that exists. An offer lives in one sign-in attempt. */
export class Linking {
  readonly #deps: Dependencies
  readonly #offers: Tickets<Offer>

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#offers = new Tickets(deps, 'link offer', 15 * MINUTE)
  }

  async offer(
    attempt: string,
    { issuer, subject }: ForeignId,
    login: string,
    sender: Sender,
  ): Promise<void> {
    await this.withdraw(attempt)
    await this.#offers.put(this.#deps.queries, attempt, { issuer, subject, login }, { sender })
  }

  async offerIn(attempt: string): Promise<(Offer & { provider: SocialProvider }) | undefined> {
    const providers = await socialProviders(this.#deps.identityProviders)
    const offer = providers.length > 0 ? await this.#offers.find(attempt) : undefined
    const provider = providers.find(({ issuer }) => issuer === offer?.issuer)
    if (provider?.linkAccounts === false) return undefined
    return offer && provider && { ...offer, provider }
  }

  withdraw(attempt: string): Promise<boolean> {
    return this.#offers.spend(this.#deps.queries, attempt)
  }

  /** After a whole and recent sign-in, second factor included. One that leans on a session links nothing. */
  async accept(state: SignInState, origin: Origin): Promise<void> {
    const { queries, clock } = this.#deps
    const { user, proofs } = finished(state)
    const offer = await this.offerIn(state.token)
    if (!offer || !(await this.withdraw(state.token)) || state.sessionId !== undefined) return
    if (nextStep(proofs, state.standing, { isFresh: true }, clock.now()).next !== 'done') return
    const meant = await findVouchedUser(queries, offer.login)
    if (meant?.id === user.id) await this.link(offer.provider, offer, user, 'sign-in', origin)
  }

  async link(
    provider: SocialProvider,
    id: ForeignId,
    user: User,
    provedBy: 'email' | 'sign-in',
    origin: Origin,
  ): Promise<void> {
    const { audit, accountNotices } = this.#deps
    const isNew = await audit.commit({ actor: userParty(user), origin }, async (change) => {
      // A new password and a removal both end the user's links, and would miss this one.
      await holdUser(change.tx, user.id)
      const stored = await findUser(change.tx, user.id)
      if (stored?.status !== 'ACTIVE' || stored.passwordChangedAt !== user.passwordChangedAt) {
        return false
      }
      if (!(await addLink(change, id, { userId: user.id, madeUser: false }))) return false
      const facts = { subject: id.subject, provedBy }
      change.record({ type: 'user.account.link', targets: [providerParty(provider)], facts })
      return true
    })
    if (isNew) await accountNotices.tell(user, `You can now sign in with ${provider.name}.`)
  }

  async providersOf(user: User): Promise<SocialProvider[]> {
    const issuers = await linkedIssuersOf(this.#deps.queries, user.id)
    const providers = await socialProviders(this.#deps.identityProviders)
    return providers.filter(({ issuer }) => issuers.includes(issuer))
  }

  /** Also ends what may have been begun through the link. False if there was none. */
  async unlink(session: Session, providerId: string, author: Author): Promise<boolean> {
    const { audit, accountNotices } = this.#deps
    const { user } = session
    const linked = await this.providersOf(user)
    const provider = linked.find(({ id }) => id === providerId)
    if (!provider) return false

    await audit.commit(author, async (change) => {
      // Or two removals at once could each leave the other's link as the last.
      await holdUser(change.tx, user.id)
      await removeLinksOf(change.tx, user.id, provider.issuer)
      const left = await linkedIssuersOf(change.tx, user.id)
      if (!user.hasPassword && !linked.some(({ issuer }) => left.includes(issuer))) {
        const description = 'You have no password, so your last linked account must stay.'
        throw new Refusal('access_denied', description, { status: 403 })
      }
      await endAllOtherSessions(change, session)
      const begun = { user_id: user.id, provider_id: provider.id }
      await revokeGrants(change, begun, 'its user unlinked the provider')
      change.record({ type: 'user.account.unlink', targets: [providerParty(provider)] })
    })
    await accountNotices.tell(user, `You no longer sign in with ${provider.name}.`)
    return true
  }
}
