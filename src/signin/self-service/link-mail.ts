import { verifiedEmailOf } from '../../directory/addresses.ts'
import type { UserRecord } from '../../directory/users.ts'
import type { Messenger } from '../../messages/messenger.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { type PasswordLink, resetUrlOf } from '../../provisioning/users/password-links.ts'
import type { Installation } from '../../registry/installation.ts'
import { administratorsLetter } from './letters.ts'

// Mails the links that an administrator makes.

interface Dependencies {
  url: string
  installation: Installation
  messenger: Messenger
}

export async function canMail({ messenger }: Dependencies, user: UserRecord): Promise<boolean> {
  return (await messenger.channels()).includes('email') && verifiedEmailOf(user) !== undefined
}

/** Ask before the edit, so that no user is left waiting for a link that cannot be sent. */
export async function requireMailbox(
  { messenger }: Dependencies,
  user: UserRecord,
): Promise<string> {
  const cannot = (why: string) =>
    new ProvisioningError(`${why} Take the link instead, and pass it on.`, 'sendEmail')
  if (!(await messenger.channels()).includes('email')) throw cannot('`delivery.email` is not set.')
  const address = verifiedEmailOf(user)
  if (address === undefined) throw cannot(`${user.login} has no verified email address.`)
  return address
}

export async function mailPasswordLink(deps: Dependencies, link: PasswordLink): Promise<void> {
  const { user, purpose, token } = link
  const to = await requireMailbox(deps, user)
  const { name } = (await deps.installation.settings()).organization
  const letter = administratorsLetter(purpose, name, user.login, resetUrlOf(deps.url, token))
  await deps.messenger.send({ channel: 'email', to, user, ...letter })
}
