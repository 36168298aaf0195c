import type { UserStatus } from '../../directory/users.ts'

export const STATUS_NAMES: Record<UserStatus, string> = {
  ACTIVE: 'Active',
  STAGED: 'Not activated',
  PROVISIONED: 'Invited',
  RECOVERY: 'Password reset',
  PASSWORD_EXPIRED: 'Password expired',
  SUSPENDED: 'Suspended',
  DEPROVISIONED: 'Deactivated',
}

const MOST_NAMES = 5
const LIST = new Intl.ListFormat('en-GB')

/** Keeps a right-to-left name from reordering the sentence around it. */
export function isolated(name: string): string {
  return /[^\p{ASCII}\p{Script=Latin}]/u.test(name) ? `\u2068${name}\u2069` : name
}

/** "A, B and C", or the first few "and 7 more". */
export function namesOf(things: { name: string }[]): string {
  const names = things.slice(0, MOST_NAMES).map(({ name }) => isolated(name))
  const rest = things.length - names.length
  return LIST.format(rest > 0 ? [...names, `${rest} more`] : names)
}
