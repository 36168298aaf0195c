import { z } from 'zod'
import { OperatorError } from '../../logging/operator-error.ts'
import { counted } from '../../text/counts.ts'
import { path } from '../management/api.ts'
import type { Groups } from './groups.ts'
import type { OktaObject, Org } from './org.ts'

const oktaUser = z.object({
  status: z.string(),
  profile: z.looseObject({ login: z.string() }),
  credentials: z
    .object({
      password: z.object({}).nullish(),
      provider: z.object({ type: z.string() }).nullish(),
    })
    .nullish(),
  grantor: z.object({ emailVerified: z.boolean() }).optional(),
})

/** Okta checks their passwords by asking the directory, and shows none of its own. */
const DIRECTORIES = ['ACTIVE_DIRECTORY', 'LDAP', 'IMPORT']
const PROVIDERS = ['SOCIAL', 'FEDERATION']

/** An entry of the list that `grantor users import` reads. */
export type MovedUser = ReturnType<typeof toMovedUser>

/** By id. */
export async function readUsers(org: Org, groups: Groups): Promise<Map<string, MovedUser>> {
  const users = new Map<string, MovedUser>()
  // The plain list leaves deactivated users out. They come too, so that their logins stay taken.
  for (const filter of [undefined, 'status eq "DEPROVISIONED"']) {
    for await (const user of org.each('/users', { limit: 200, filter })) {
      users.set(user.id, toMovedUser(user))
      org.progress.show('Users', users.size)
    }
  }

  for (const { id } of org.through('Groups', groups.listed)) {
    for await (const member of org.each(path`/groups/${id}/users`)) {
      users.get(member.id)?.groupIds.push(id)
    }
  }
  reportOn(org, [...users.values()])
  return users
}

function toMovedUser(given: OktaObject) {
  const { data: user } = oktaUser.safeParse(given)
  if (!user) throw new OperatorError(`The user ${given.id} has no status or no login.`)
  const provider = user.credentials?.provider?.type ?? ''
  const hasPassword = Boolean(user.credentials?.password) || DIRECTORIES.includes(provider)
  const isFederated = PROVIDERS.includes(provider)
  const mayAskOkta = hasPassword && !isFederated && user.status !== 'DEPROVISIONED'
  const attributes = Object.entries(user.profile).filter(([, value]) => value !== null)
  return {
    id: given.id,
    status: user.status,
    profile: { login: user.profile.login, ...Object.fromEntries(attributes) },
    credentials: {
      password: mayAskOkta ? { hook: { type: 'default' } } : undefined,
      provider: isFederated ? { type: provider, name: provider } : undefined,
    },
    groupIds: [] as string[],
    grantor: user.grantor,
  }
}

function reportOn({ leftovers }: Org, users: MovedUser[]): void {
  const withPassword = users.filter(({ credentials }) => credentials.password).length
  if (withPassword > 0) {
    leftovers.add(
      'Passwords',
      `Okta gives out no hashes. Those of ${counted(withPassword, 'user')} are checked there at their first sign-in.`,
      'Keep the org until most have signed in. Then take passwordMigration out; the rest reset theirs.',
    )
  }
  const federated = users.filter(({ credentials }) => credentials.provider).length
  if (federated > 0) {
    leftovers.add(
      "Links to other providers' accounts",
      `Those of ${counted(federated, 'user')} are not known here.`,
      'List their email domains in its linkByEmail, which links them at their next sign-in.',
    )
  }
}
