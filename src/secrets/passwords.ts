import { hash, verify } from '@node-rs/argon2'

export const MAX_PASSWORD_LENGTH = 1024

/** OWASP's Argon2id setting. Argon2id is the library's default algorithm. */
const COST = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 }

export function hashPassword(password: string): Promise<string> {
  return hash(normalize(password), COST)
}

/** Does the same work when there is no hash, so that timing doesn't tell who has an account. */
export async function verifyPassword(stored: string | null, password: string): Promise<boolean> {
  if (stored !== null) return verify(stored, normalize(password))
  await hashPassword(password)
  return false
}

// NIST SP 800-63B §5.1.1.2: keyboards differ in how they compose the same characters.
function normalize(password: string): string {
  return password.normalize('NFKC')
}
