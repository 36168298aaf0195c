import { nameKey } from '../directory/names.ts'
import type { User } from '../directory/users.ts'
import type { Client } from '../registry/clients.ts'
import type { Settings } from '../registry/installation.ts'

/** Whether the operator asks two factors of this user: by a group, as an administrator, or at this app. */
export function mustUseTwoFactors(settings: Settings, user: User, client?: Client): boolean {
  const isMember = (group: string) =>
    user.groups.some(({ name }) => nameKey(name) === nameKey(group))
  return (
    client?.requireSecondFactor === true ||
    isGuardedAdministrator(settings, user) ||
    settings.secondFactor.requiredFor.some(isMember)
  )
}

/** With a new password, the mailbox would give both factors: its own codes, or one that it sets up. */
export function mayResetByMailbox(settings: Settings, user: User, hasFactor: boolean): boolean {
  const isStrict =
    settings.passwordReset.requireNonEmailFactor ?? isGuardedAdministrator(settings, user)
  return !isStrict || !(hasFactor || mustUseTwoFactors(settings, user))
}

function isGuardedAdministrator({ secondFactor }: Settings, user: User): boolean {
  return user.isAdmin && secondFactor.requiredForAdministrators === true
}
