import { verifiedEmailOf } from '../../directory/addresses.ts'
import { passwordHashesOf } from '../../directory/user-passwords.ts'
import type { UserRecord } from '../../directory/users.ts'
import { appendQuery } from '../../http/urls.ts'
import { hashToken } from '../../secrets/digest.ts'
import { Tickets, withdrawTicketsOf } from '../../store/tickets.ts'
import { DAY, HOUR } from '../../time/clock.ts'
import type { Edit } from '../provisioning.ts'

export const RESET_LINK_PATH = '/signin/reset'
export const RESET_TICKET = 'password-reset'

/** Okta's defaults. */
export const PASSWORD_LINKS = {
  activation: { lifetime: 7 * DAY, inWords: '7 days' },
  recovery: { lifetime: HOUR, inWords: 'an hour' },
}

export type LinkPurpose = keyof typeof PASSWORD_LINKS

/** What is stored of a link that leads to choosing a password. */
export interface ResetLink {
  userId: string
  /** Stands for the password and the address that the user had when it was sent. */
  fingerprint: string
  /** The sign-in that the user asked for it from. */
  attempt?: string
  /** Present when an administrator made it. */
  purpose?: LinkPurpose
}

/** A link that an administrator made. Whoever has it can choose the user's password. */
export interface PasswordLink {
  user: UserRecord
  purpose: LinkPurpose
  token: string
}

/** The user's earlier links stop working. */
export async function issuePasswordLink(
  { tx, now, capacity, vault, random }: Edit,
  user: UserRecord,
  purpose: LinkPurpose,
): Promise<PasswordLink> {
  const deps = { queries: tx, capacity, vault, random, clock: { now: () => now } }
  const tickets = new Tickets<ResetLink>(deps, RESET_TICKET, PASSWORD_LINKS[purpose].lifetime)
  const fingerprint = fingerprintOf(user, (await passwordHashesOf(tx, user.id)).current)
  await withdrawTicketsOf(tx, user.id)
  const userId = user.id
  const token = await tickets.issue(tx, { userId, fingerprint, purpose }, { userId })
  return { user, purpose, token }
}

export function resetUrlOf(url: string, token: string): string {
  return appendQuery(url + RESET_LINK_PATH, { token })
}

export function fingerprintOf(user: UserRecord, passwordHash: string | null): string {
  return hashToken(JSON.stringify([verifiedEmailOf(user), passwordHash]))
}
