import { nameKey } from '../directory/names.ts'
import type { User } from '../directory/users.ts'
import type { Client } from '../registry/clients.ts'
import type { Settings } from '../registry/installation.ts'

/** Whether the operator asks two factors of this user: by a group, as an administrator, or at this app. */
export function mustUseTwoFactors(
  { secondFactor }: Settings,
  user: User,
  client?: Client,
): boolean {
  const isMember = (group: string) =>
    user.groups.some(({ name }) => nameKey(name) === nameKey(group))
  return (
    client?.requireSecondFactor === true ||
    (user.isAdmin && secondFactor.requiredForAdministrators === true) ||
    secondFactor.requiredFor.some(isMember)
  )
}
