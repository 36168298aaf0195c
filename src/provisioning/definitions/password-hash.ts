import { z } from 'zod'
import type { ImportedHash } from '../../secrets/imported-hashes.ts'
import { reporter } from './fields.ts'

// Anybody who knows a login can make us do a hash's work, so none may take much over a second.
const MAX_BCRYPT_COST = 14
const MAX_PBKDF2_ROUNDS = 2_000_000

const DIGESTS = {
  'SHA-512': { digest: 'sha512', bytes: 64 },
  'SHA-256': { digest: 'sha256', bytes: 32 },
  'SHA-1': { digest: 'sha1', bytes: 20 },
  MD5: { digest: 'md5', bytes: 16 },
  SHA512_HMAC: { digest: 'sha512', bytes: 64 },
  SHA256_HMAC: { digest: 'sha256', bytes: 32 },
}

const base64 = z
  .string()
  .max(1024)
  .regex(/^[\w+/-]*={0,2}$/, { error: 'Must be base64.', abort: true })

const bytesIn = (text: string) => Buffer.from(text, 'base64').length

function radix64(length: number) {
  const hint = `Must be ${length} characters of bcrypt's alphabet: letters, digits, "." and "/".`
  return z.string().regex(new RegExp(`^[./A-Za-z0-9]{${length}}$`), hint)
}

function wholeNumber(min: number, max: number) {
  const hint = `Must be a whole number from ${min} to ${max}.`
  return z.int({ error: hint }).min(min, hint).max(max, hint)
}

const bcrypt = z
  .object({
    algorithm: z.literal('BCRYPT'),
    workFactor: wholeNumber(4, MAX_BCRYPT_COST),
    salt: radix64(22),
    value: radix64(31),
  })
  .transform(({ workFactor, salt, value }): ImportedHash => {
    const cost = String(workFactor).padStart(2, '0')
    return { scheme: 'bcrypt', encoded: `$2b$${cost}$${withoutSpareBits(salt)}${value}` }
  })

/** 22 characters hold four bits more than a salt. Some libraries set them, and ours refuses that. */
function withoutSpareBits(salt: string): string {
  const alphabet = './ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789'
  return salt.slice(0, -1) + alphabet.charAt(alphabet.indexOf(salt.slice(-1)) & 0b110000)
}

const saltedDigest = z
  .object({
    algorithm: z.enum(['SHA-512', 'SHA-256', 'SHA-1', 'MD5']),
    value: base64,
    salt: base64.nullish(),
    saltOrder: z.enum(['PREFIX', 'POSTFIX']).nullish(),
  })
  .superRefine(({ algorithm, value, salt, saltOrder }, context) => {
    const report = reporter(context)
    const { bytes } = DIGESTS[algorithm]
    if (bytesIn(value) !== bytes) {
      report(['value'], `Must be the ${bytes} bytes of the digest in base64, not in hexadecimal.`)
    }
    if (salt && !saltOrder) report(['saltOrder'], 'Must be PREFIX or POSTFIX, as there is a salt.')
  })
  .transform(
    ({ algorithm, value, salt, saltOrder }): ImportedHash => ({
      scheme: 'digest',
      digest: DIGESTS[algorithm].digest,
      salt: salt ?? '',
      isSaltFirst: saltOrder === 'PREFIX',
      value,
    }),
  )

const pbkdf2 = z
  .object({
    algorithm: z.literal('PBKDF2'),
    digestAlgorithm: z.enum(['SHA256_HMAC', 'SHA512_HMAC']),
    iterationCount: wholeNumber(4096, MAX_PBKDF2_ROUNDS),
    keySize: wholeNumber(16, 512),
    salt: base64,
    value: base64,
  })
  .superRefine(({ digestAlgorithm, iterationCount, keySize, value }, context) => {
    const report = reporter(context)
    if (bytesIn(value) !== keySize) {
      report(['keySize'], `Must be the length of the value in bytes, which is ${bytesIn(value)}.`)
    }
    // RFC 8018 §5.2: each digest's length of the key takes all the iterations again.
    const most = Math.floor(MAX_PBKDF2_ROUNDS / Math.ceil(keySize / DIGESTS[digestAlgorithm].bytes))
    if (most < MAX_PBKDF2_ROUNDS && iterationCount > most) {
      report(['iterationCount'], `Must be at most ${most} for a key of this size.`)
    }
  })
  .transform(
    ({ digestAlgorithm, iterationCount, salt, value }): ImportedHash => ({
      scheme: 'pbkdf2',
      digest: DIGESTS[digestAlgorithm].digest,
      salt,
      iterations: iterationCount,
      value,
    }),
  )

/** Okta's `credentials.password.hash`. Members that the algorithm has no use for are ignored. */
export const passwordHashDefinition = z.discriminatedUnion(
  'algorithm',
  [bcrypt, saltedDigest, pbkdf2],
  { error: 'Must name an algorithm: BCRYPT, SHA-512, SHA-256, SHA-1, MD5 or PBKDF2.' },
)
