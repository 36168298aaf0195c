import { isDeepStrictEqual } from 'node:util'
import { verifiedEmailOf } from '../../directory/addresses.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { addLink, findLink, linkedIssuersOf } from '../../directory/links.ts'
import { nameKey } from '../../directory/names.ts'
import { findUserByLogin, findVouchedUser, type User } from '../../directory/users.ts'
import type { Origin } from '../../http/trace.ts'
import { mayVouchFor } from '../../policy/vouching.ts'
import { type Edit, type Provisioning, ProvisioningError } from '../../provisioning/provisioning.ts'
import { saveUser } from '../../provisioning/users/defined-users.ts'
import { providerParty, type SocialProvider } from '../../registry/identity-providers.ts'
import type { JsonObject } from '../../store/json.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import type { Identity } from './identity.ts'
import type { Linking } from './linking.ts'
import { notAdmitted } from './refusals.ts'

interface Dependencies {
  queries: Queries
  provisioning: Provisioning
  linking: Linking
}

/** Finds or makes the account of a provider's user. */
export class Accounts {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** `toProve`: the login of the account that they must sign in to first, if there is one. */
  async of(
    provider: SocialProvider,
    identity: Identity,
    origin: Origin,
  ): Promise<{ user: User } | { toProve: string }> {
    const { queries } = this.#deps
    let link = await findLink(queries, identity)
    if (!link) {
      const login = await this.#admit(provider, identity, origin)
      link = await findLink(queries, identity)
      if (!link) return { toProve: requireLinkable(provider, login) }
    }
    const { user, isSource } = link
    requireVouchable(provider, user.login)
    if (user.status !== 'ACTIVE') throw notAdmitted(provider, `${user.login} is not active.`)
    if (!isSource || !changesTo(user, provider, identity)) return { user }

    await this.#edit(provider, origin, (edit) => update(edit, provider, identity))
    return { user: (await findLink(queries, identity))?.user ?? user }
  }

  /** Links a newcomer or makes their account, where either is safe. Returns their login. */
  async #admit(provider: SocialProvider, identity: Identity, origin: Origin): Promise<string> {
    const { queries, linking } = this.#deps
    const namesake = await ownerOfAddress(queries, provider, identity)
    if (namesake) {
      requireVouchable(provider, namesake.login)
      await linking.link(provider, identity, namesake, 'email', origin)
      return namesake.login
    }
    const { login } = identity
    if (login === undefined) {
      const fix = 'Ask for the scope that gives an address, or set `login` on the provider.'
      throw notAdmitted(provider, `${quote(provider.name)} gave nothing to use as a login.`, fix)
    }
    requireVouchable(provider, login)
    if (provider.createUsers && identity.ownsLogin && !(await findUserByLogin(queries, login))) {
      await this.#edit(provider, origin, (edit) => create(edit, identity, login))
    }
    return login
  }

  async #edit(provider: SocialProvider, origin: Origin, work: (edit: Edit) => Promise<void>) {
    try {
      await this.#deps.provisioning.edit({ actor: providerParty(provider), origin }, 'api', work)
    } catch (error) {
      throw error instanceof ProvisioningError ? notAdmitted(provider, error.message) : error
    }
  }
}

function requireVouchable(provider: SocialProvider, login: string): void {
  if (mayVouchFor(provider, login)) return
  const cause = `${quote(provider.name)} does not have ${quote(login)} among its \`logins\`.`
  throw notAdmitted(provider, cause)
}

function requireLinkable(provider: SocialProvider, login: string): string {
  if (provider.linkAccounts !== false) return login
  const cause = `No account can be made for ${quote(login)}, and \`linkAccounts\` is off.`
  throw notAdmitted(provider, cause)
}

/** The user whose login is this very address, if both sides have verified it in a listed domain. */
async function ownerOfAddress(queries: Queries, provider: SocialProvider, identity: Identity) {
  const { email, emailVerified } = identity
  if (email === undefined || !emailVerified) return undefined
  if (!provider.linkByEmail.some((domain) => email.toLowerCase().endsWith(`@${domain}`))) {
    return undefined
  }
  const user = await findVouchedUser(queries, email)
  const verified = user && verifiedEmailOf(user)
  if (user?.status !== 'ACTIVE' || verified?.toLowerCase() !== email.toLowerCase()) return undefined
  // A second subject with the same address may be somebody to whom the address has passed.
  return (await linkedIssuersOf(queries, user.id)).includes(provider.issuer) ? undefined : user
}

async function create(edit: Edit, identity: Identity, login: string): Promise<void> {
  // Looked up again under the lock, since another sign-in may have come first.
  if ((await findLink(edit.tx, identity)) || (await findUserByLogin(edit.tx, login))) return
  const { email = null, emailVerified, groups } = identity
  const profile = withoutNulls({ ...identity.profile, email })
  const user = await saveUser(edit, { ...USUAL, login, profile, emailVerified, groups })
  if (!(await addLink(edit, identity, { userId: user.id, madeUser: true }))) {
    throw new ProvisioningError('The identity was linked to another user a moment ago.')
  }
}

async function update(edit: Edit, provider: SocialProvider, identity: Identity): Promise<void> {
  const link = await findLink(edit.tx, identity)
  if (!link?.isSource || link.user.status !== 'ACTIVE') return
  const { id, login, emailVerified, isAdmin: admin } = link.user
  const changes = changesTo(link.user, provider, identity)
  if (changes) await saveUser(edit, { ...USUAL, id, login, emailVerified, admin, ...changes })
}

const USUAL = { status: 'active', admin: false, otpEmail: false } as const

/** The address never follows the provider: codes go there, so it could pass over a second factor. */
function changesTo(user: User, provider: SocialProvider, identity: Identity) {
  const mapped = Object.keys(provider.groups).map(nameKey)
  const current = user.groups.map(({ name }) => name)
  const groups = [...current.filter((name) => !mapped.includes(nameKey(name))), ...identity.groups]
  const stated = provider.updateProfile === false ? {} : identity.profile
  const profile = withoutNulls({ ...user.profile, ...stated })
  const keysOf = (names: string[]) => new Set([EVERYONE.name, ...names].map(nameKey))
  const isSame = isDeepStrictEqual([profile, keysOf(groups)], [user.profile, keysOf(current)])
  return isSame ? undefined : { profile, groups }
}

function withoutNulls(profile: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(profile).filter(([, value]) => value !== null))
}
