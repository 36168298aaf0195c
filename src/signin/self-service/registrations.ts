import { GRANTOR_PARTY, userParty } from '../../audit/event.ts'
import { isEmailAddress } from '../../directory/addresses.ts'
import { putOwnPassword } from '../../directory/user-passwords.ts'
import { findUser, findUserByLogin, type User, type UserRecord } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { type Sender, senderOf } from '../../http/senders.ts'
import type { Origin, Trace } from '../../http/trace.ts'
import { appendQuery } from '../../http/urls.ts'
import { name as oneLine } from '../../provisioning/definitions/fields.ts'
import { type Provisioning, ProvisioningError } from '../../provisioning/provisioning.ts'
import { createUser } from '../../provisioning/users/users.ts'
import { type Installation, readSettings, type Settings } from '../../registry/installation.ts'
import { randomId } from '../../secrets/ids.ts'
import type { Random } from '../../secrets/random.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { Capacity } from '../../store/capacity.ts'
import type { Queries } from '../../store/tables.ts'
import { Tickets } from '../../store/tickets.ts'
import type { Clock } from '../../time/clock.ts'
import type { PasswordAuthenticator } from '../authenticators/password.ts'
import { passwordProblem } from '../password-rules.ts'
import { alreadyRegisteredLetter, registrationLetter } from './letters.ts'
import { DeadLink, type Letter, LINK_LIFETIME, type MailedLinks } from './mailed-links.ts'

export const REGISTRATION_LINK_PATH = '/signin/create-account'

/**
 * Logins are alike whatever their accents, so the owner of exämple.com could take those of
 * example.com. And `%`, `!` and `=?` make some mail servers deliver to another address.
 */
const PLAIN_ADDRESS = /^[\w'+-]+(\.[\w'+-]+)*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+$/

interface RegistrationLink {
  email: string
  /** The sign-in that it was asked for from. */
  attempt: string
}

export interface AccountDetails {
  firstName: string
  lastName: string
  password: string
}

/** Something that the person can put right, in the field that it names. */
export class UnfitDetail extends Refusal {
  constructor(
    readonly field: keyof AccountDetails,
    description: string,
  ) {
    super('invalid_request', description)
  }
}

interface Dependencies {
  capacity: Capacity
  url: string
  queries: Queries
  installation: Installation
  mailedLinks: MailedLinks
  passwords: PasswordAuthenticator
  provisioning: Provisioning
  vault: Vault
  clock: Clock
  random: Random
}

/** Until the address is proved there is no account, and so no password that a stranger could have chosen. */
export class Registrations {
  readonly #deps: Dependencies
  readonly #links: Tickets<RegistrationLink>

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#links = new Tickets(deps, 'registration', LINK_LIFETIME)
  }

  async isOffered(): Promise<boolean> {
    const { installation, mailedLinks } = this.#deps
    return (await installation.settings()).registration.enabled && mailedLinks.canBeSent()
  }

  async request(typed: string, attempt: string, trace: Trace): Promise<void> {
    const { installation, mailedLinks } = this.#deps
    if (!isEmailAddress(typed) || !PLAIN_ADDRESS.test(typed)) {
      throw new Refusal(
        'invalid_request',
        'Enter an email address such as name@example.com, without accents.',
      )
    }
    const email = typed.toLowerCase()
    if (!admits(await installation.settings(), email)) {
      throw new Refusal('access_denied', 'Addresses at that domain cannot register here.', {
        fix: 'If they should, add the domain to `registration.domains`.',
      })
    }
    const decide = () => this.#letterFor({ email, attempt }, senderOf(trace))
    await mailedLinks.request('system.email.registration.sent_message', trace, decide)
  }

  /** Changes nothing, so a mail scanner may follow the link. */
  async read(token: string): Promise<RegistrationLink> {
    const { queries, installation } = this.#deps
    const link = await this.#links.find(token)
    if (!link) throw new DeadLink('The link is unknown, used or too old.')
    await requireOpenTo(queries, await installation.settings(), link.email)
    return link
  }

  async finish(
    token: string,
    details: AccountDetails,
    origin: Origin,
  ): Promise<{ user: User; hash: string }> {
    const { queries, installation, passwords, provisioning, random } = this.#deps
    const { email } = await this.read(token)
    const record: UserRecord = {
      id: randomId('user', random),
      login: email,
      status: 'ACTIVE',
      profile: { ...namesIn(details), email, login: email },
      emailVerified: true,
    }
    const context = { settings: await installation.settings(), user: record }
    const problem = await passwordProblem(details.password, context)
    if (problem) throw new UnfitDetail('password', problem)

    const hash = await passwords.hash(details.password)
    const creating = provisioning.edit({ actor: GRANTOR_PARTY, origin }, 'api', async (edit) => {
      const settings = await readSettings(edit.tx)
      await requireOpenTo(edit.tx, settings, email)
      if (!(await this.#links.spend(edit.tx, token))) {
        throw new DeadLink('The link was used a moment ago.')
      }
      await createUser(edit, record, settings.registration.groups)
      await putOwnPassword(edit.tx, record.id, hash, edit.now)
      edit.record({ type: 'user.account.register', actor: userParty(record) })
    })
    await creating.catch((error) => {
      if (!(error instanceof ProvisioningError)) throw error
      throw new Refusal('access_denied', 'This address cannot register here.', {
        cause: error.message,
      })
    })
    const user = await findUser(queries, record.id)
    if (!user) throw new DeadLink('The new user was removed at once.')
    return { user, hash }
  }

  async #letterFor(link: RegistrationLink, sender: Sender): Promise<Letter> {
    const { url, queries, installation } = this.#deps
    const { name } = (await installation.settings()).organization
    const user = await findUserByLogin(queries, link.email)
    if (user) {
      const withheld = new Refusal('access_denied', `${user.login} has an account already.`)
      return { to: link.email, user, withheld, write: async () => alreadyRegisteredLetter(name) }
    }
    const write = async () => {
      const token = await this.#links.issue(queries, link, { sender })
      return registrationLetter(name, appendQuery(url + REGISTRATION_LINK_PATH, { token }))
    }
    return { to: link.email, write }
  }
}

function admits({ registration: { enabled, domains } }: Settings, email: string): boolean {
  return enabled && (domains?.some((domain) => email.endsWith(`@${domain}`)) ?? true)
}

async function requireOpenTo(queries: Queries, settings: Settings, email: string): Promise<void> {
  if (!admits(settings, email)) throw new DeadLink(`\`registration\` no longer admits ${email}.`)
  if (await findUserByLogin(queries, email)) throw new DeadLink(`${email} has an account by now.`)
}

/** Some people have only one name. */
function namesIn({ firstName, lastName }: AccountDetails): Record<string, string> {
  if (firstName.trim() === '') throw new UnfitDetail('firstName', 'Enter your first name.')
  return {
    firstName: checkedName('firstName', firstName),
    ...(lastName.trim() !== '' && { lastName: checkedName('lastName', lastName) }),
  }
}

function checkedName(field: keyof AccountDetails, typed: string): string {
  const { data } = oneLine.safeParse(typed)
  if (data !== undefined) return data
  throw new UnfitDetail(field, 'A name must be one line of at most 255 characters.')
}
