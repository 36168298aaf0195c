import { hash, verify } from '@node-rs/argon2'

export const MAX_PASSWORD_LENGTH = 1024

/** Argon2id is the library's default algorithm. */
const COSTS = {
  /** OWASP's setting. */
  full: { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 },
  /** For hashes that are never written to a disk, where the work would protect nothing. */
  slight: { memoryCost: 64, timeCost: 1, parallelism: 1 },
}

export type PasswordCost = keyof typeof COSTS

export function hashPassword(password: string, cost: PasswordCost): Promise<string> {
  return hash(normalize(password), COSTS[cost])
}

/** Does the same work when there is no hash, so that timing doesn't tell who has an account. */
export async function verifyPassword(
  stored: string | null,
  password: string,
  cost: PasswordCost,
): Promise<boolean> {
  if (stored !== null) return verify(stored, normalize(password))
  await hashPassword(password, cost)
  return false
}

// NIST SP 800-63B §5.1.1.2: keyboards differ in how they compose the same characters.
function normalize(password: string): string {
  return password.normalize('NFKC')
}
