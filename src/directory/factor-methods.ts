/** The ways to show a second factor, in the order in which they are offered. */
export const FACTOR_METHODS = [
  'passkey',
  'totp',
  'push',
  'email',
  'sms',
  'voice',
  'recovery',
] as const
export type FactorMethod = (typeof FACTOR_METHODS)[number]
