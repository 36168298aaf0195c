import type { UserStatus } from './users.ts'

export const USER_STATUSES: UserStatus[] = [
  'ACTIVE',
  'STAGED',
  'PROVISIONED',
  'RECOVERY',
  'PASSWORD_EXPIRED',
  'SUSPENDED',
  'DEPROVISIONED',
]

// Only an ACTIVE user has sessions and tokens. These say who may take steps to become one.

/** Their password is taken. If it has expired, it leads only to choosing a new one. */
export const MAY_SIGN_IN: UserStatus[] = ['ACTIVE', 'PASSWORD_EXPIRED']

/** They become ACTIVE when they get a password. */
export const AWAITS_PASSWORD: UserStatus[] = ['PROVISIONED', 'RECOVERY', 'PASSWORD_EXPIRED']

export const MAY_CHOOSE_PASSWORD: UserStatus[] = ['ACTIVE', ...AWAITS_PASSWORD]

export const AWAITS_ACTIVATION: UserStatus[] = ['STAGED', 'DEPROVISIONED']

export const NOT_DEACTIVATED: UserStatus[] = ['STAGED', ...MAY_CHOOSE_PASSWORD, 'SUSPENDED']
