import { createHash, pbkdf2, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'

/** A password hash that another system made. `salt` and `value` are base64. It is stored as JSON. */
export type ImportedHash =
  | { scheme: 'bcrypt'; encoded: string }
  | { scheme: 'digest'; digest: string; salt: string; isSaltFirst: boolean; value: string }
  | { scheme: 'pbkdf2'; digest: string; salt: string; iterations: number; value: string }

/** The password is not normalized, since the other system hashed it as it was typed. */
export async function matchesImportedHash(hash: ImportedHash, password: string): Promise<boolean> {
  if (hash.scheme === 'bcrypt') {
    // Loaded on first use, since most installations have no such hash.
    const { verify } = await import('@node-rs/bcrypt')
    return verify(password, hash.encoded)
  }
  const salt = Buffer.from(hash.salt, 'base64')
  const expected = Buffer.from(hash.value, 'base64')
  if (hash.scheme === 'pbkdf2') {
    const { iterations, digest } = hash
    const key = await promisify(pbkdf2)(password, salt, iterations, expected.length, digest)
    return timingSafeEqual(key, expected)
  }
  const [first, second] = hash.isSaltFirst ? [salt, password] : [password, salt]
  return timingSafeEqual(createHash(hash.digest).update(first).update(second).digest(), expected)
}
