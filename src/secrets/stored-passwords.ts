import type { ImportedHash } from './imported-hashes.ts'
import type { Vault } from './vault.ts'

/** What can stand for a user's password. The last two give way to the first at a sign-in. */
export type StoredPassword =
  | { kind: 'own'; hash: string }
  | { kind: 'imported'; hash: ImportedHash }
  /** Only the Okta org of `passwordMigration` knows it. */
  | { kind: 'old-org' }

// Part of the stored format. Our own hashes begin with `$`.
export const IMPORTED = 'imported:'
const OLD_ORG = 'old-org'

/** The value of `users.password_hash`. An imported hash may be quick to crack, so it is sealed. */
export function encodePassword(vault: Vault, userId: string, password: StoredPassword): string {
  if (password.kind === 'own') return password.hash
  if (password.kind === 'old-org') return OLD_ORG
  return IMPORTED + vault.seal('imported-password', userId, JSON.stringify(password.hash))
}

export function decodePassword(vault: Vault, userId: string, stored: string): StoredPassword {
  if (!isImportedPassword(stored)) return { kind: 'own', hash: stored }
  if (stored === OLD_ORG) return { kind: 'old-org' }
  const sealed = stored.slice(IMPORTED.length)
  return { kind: 'imported', hash: JSON.parse(vault.open('imported-password', userId, sealed)) }
}

export function isImportedPassword(stored: string | null): boolean {
  return stored !== null && (stored === OLD_ORG || stored.startsWith(IMPORTED))
}
