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
    (user.isAdmin && settings.secondFactor.requiredForAdministrators === true) ||
    settings.secondFactor.requiredFor.some(isMember)
  )
}

/** With a new password, the mailbox would give both factors: its own codes, or one that it sets up. */
export function mayResetByMailbox(settings: Settings, user: User, hasFactor: boolean): boolean {
  if (!settings.passwordReset.requireNonEmailFactor) return true
  return !hasFactor && !mustUseTwoFactors(settings, user)
}
