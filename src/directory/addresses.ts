import { attributeOf, type UserRecord } from './users.ts'

const EMAIL = /^[^\s@<>()[\]\\,;:"\p{C}]{1,64}@[\p{L}\p{N}-]{1,63}(\.[\p{L}\p{N}-]{1,63}){0,8}$/u

export function isEmailAddress(text: string): boolean {
  return text.length <= 254 && EMAIL.test(text)
}

/** Where a code or a link may be sent: only to an address that is known to be the user's. */
export function verifiedEmailOf({ profile, emailVerified }: UserRecord): string | undefined {
  const email = attributeOf(profile, 'email')
  return emailVerified && email !== undefined && isEmailAddress(email) ? email : undefined
}

/** In E.164 form, however it was spaced. Nothing if it has no country code. */
export function readPhoneNumber(typed: string): string | undefined {
  const plain = typed
    .normalize('NFKC')
    .replace('(0)', '')
    .replaceAll(/[\s\p{Pd}\p{Cf}()./]/gu, '')
  const number = plain.replace(/^00/, '+')
  return /^\+[1-9]\d{6,14}$/.test(number) ? number : undefined
}

/** Enough for its owner to know it by. */
export function masked(recipient: string): string {
  const at = recipient.lastIndexOf('@')
  if (at === -1) return `•••• ${recipient.slice(-4)}`
  const [initial] = recipient
  return `${initial}•••${recipient.slice(at)}`
}
