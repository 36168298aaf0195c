import { hash, timingSafeEqual } from 'node:crypto'

export function sha256(text: string): Buffer {
  return hash('sha256', text, 'buffer')
}

/** What is stored in place of a random token. 256 random bits need no salt and no slow hash. */
export function hashToken(token: string): string {
  return hash('sha256', token, 'base64url')
}

/** Compares in a time that tells nothing of either text, not even its length. */
export function secretsMatch(left: string, right: string): boolean {
  return timingSafeEqual(Buffer.from(hashToken(left)), Buffer.from(hashToken(right)))
}
