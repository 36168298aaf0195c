import { passwordHashesOf } from '../directory/user-passwords.ts'
import type { UserDefinition } from '../provisioning/definitions/user.ts'
import { findDefinedUser } from '../provisioning/users/defined-users.ts'
import { hashPassword, type PasswordCost, verifyPassword } from '../secrets/passwords.ts'
import type { Queries } from '../store/tables.ts'

/** The hash of the password that the file gives a user; `null` when it gives none. */
export interface FilePassword {
  hash: string | null
  /** Whether a stored hash is that of the same password. */
  isStoredAs(stored: string | null): Promise<boolean>
}

/** Does the slow hashing ahead of the transaction, which then holds its lock only briefly. */
export async function preparePassword(
  { queries, passwordCost: cost }: { queries: Queries; passwordCost: PasswordCost },
  user: UserDefinition,
): Promise<FilePassword> {
  const { password, passwordHash: given = null } = user
  if (password === undefined) return { hash: given, isStoredAs: async (stored) => stored === given }

  const known = await findDefinedUser(queries, user)
  const seen = known ? (await passwordHashesOf(queries, known.id)).configured : null
  const isUnchanged = seen !== null && (await verifyPassword(seen, password, cost))
  const hash = isUnchanged ? seen : await hashPassword(password, cost)
  return {
    hash,
    async isStoredAs(stored) {
      if (stored === seen || stored === null) return stored === hash
      // Another node applied a file in the meantime, with a salt of its own.
      return verifyPassword(stored, password, cost)
    },
  }
}
