import { createHash, timingSafeEqual } from 'node:crypto'

export function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest()
}

/** What is stored in place of a random token. 256 random bits need no salt and no slow hash. */
export function hashToken(token: string): string {
  return sha256(token).toString('base64url')
}

/** Compares in a time that tells nothing of either text, not even its length. */
export function secretsMatch(left: string, right: string): boolean {
  return timingSafeEqual(sha256(left), sha256(right))
}
