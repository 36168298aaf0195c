import { matchesImportedHash } from '../../secrets/imported-hashes.ts'
import { hashPassword, type PasswordCost, verifyPassword } from '../../secrets/passwords.ts'
import { decodePassword, type StoredPassword } from '../../secrets/stored-passwords.ts'
import type { Vault } from '../../secrets/vault.ts'

/** A password that may be right. Of the kind `old-org`, it has yet to be checked there. */
export interface PasswordMatch {
  kind: StoredPassword['kind']
  ownHash: string
}

/** Nothing if the password is wrong. It costs one Argon2 hash whatever is stored. */
export async function matchPassword(
  { vault, passwordCost }: { vault: Vault; passwordCost: PasswordCost },
  userId: string,
  stored: string,
  password: string,
): Promise<PasswordMatch | undefined> {
  const known = decodePassword(vault, userId, stored)
  if (known.kind === 'own') {
    const isRight = await verifyPassword(stored, password, passwordCost)
    return isRight ? { kind: 'own', ownHash: stored } : undefined
  }
  // Made before the check, or a wrong guess at a fast hash would return sooner than an unknown login.
  const ownHash = await hashPassword(password, passwordCost)
  const mayBeRight = known.kind === 'old-org' || (await matchesImportedHash(known.hash, password))
  return mayBeRight ? { kind: known.kind, ownHash } : undefined
}
