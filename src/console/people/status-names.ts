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
