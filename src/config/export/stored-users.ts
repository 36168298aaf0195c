import type { Factors } from '../../directory/factors.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { passwordHashesOf } from '../../directory/user-passwords.ts'
import { findUser, userIdsManagedBy } from '../../directory/users.ts'
import type { UserConfig } from '../../provisioning/definitions/user.ts'
import type { Queries } from '../../store/tables.ts'
import { byText } from '../../text/order.ts'

/** The config file's users as it last gave them. A file without them would deactivate them. */
export async function storedUsers(factors: Factors, tx: Queries): Promise<UserConfig[]> {
  const users: UserConfig[] = []
  for (const id of await userIdsManagedBy(tx, 'config')) {
    const user = await findUser(tx, id)
    if (!user || user.status === 'DEPROVISIONED') continue
    const { login, ...profile } = user.profile
    const given = (await factors.ofUser(tx, id)).filter(({ managedBy }) => managedBy === 'config')
    const secretOf = (kind: string) => given.find(({ type }) => type === kind)?.secret
    users.push({
      id,
      login: user.login,
      passwordHash: (await passwordHashesOf(tx, id)).configured ?? undefined,
      status: user.status === 'SUSPENDED' ? 'suspended' : 'active',
      profile,
      emailVerified: user.emailVerified,
      groups: user.groups.filter((group) => group.id !== EVERYONE.id).map(({ name }) => name),
      admin: user.isAdmin,
      totpSecret: secretOf('totp'),
      otpPhone: secretOf('phone'),
      otpEmail: secretOf('email') !== undefined,
    })
  }
  return users.sort(byText((user) => user.login))
}
