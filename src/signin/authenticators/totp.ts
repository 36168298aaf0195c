import type { NewFactor } from '../../directory/factors.ts'
import { SECOND } from '../../time/clock.ts'
import {
  type Authenticator,
  normalizeCode,
  type Occasion,
  WrongAnswer,
  wrongCode,
} from './authenticator.ts'

const STEP = 30 * SECOND
/** RFC 4226 §4 recommends 160 bits. */
const SEED_BYTES = 20

/** RFC 6238, with the parameters that every authenticator app takes: SHA-1, 6 digits, 30 seconds. */
export const totp: Authenticator = {
  factorType: 'totp',
  isGuessable: true,
  isOffered: () => true,

  async verify({ own: [factor], user, now }, { factors, queries }, answer) {
    const step = factor && (await matchingStep(factor.secret, answer, now))
    if (!factor || step === undefined) {
      throw wrongCode(`The authenticator code of ${user.login} is wrong.`)
    }
    // RFC 6238 §5.2
    if (await factors.use(queries, factor, now, step)) return {}
    throw new WrongAnswer('used', 'That code has been used. Wait for the next one.')
  },

  async enroll(occasion, _tools, answer) {
    const { secret } = await totpSetup(occasion)
    const counter = await matchingStep(secret, answer, occasion.now)
    if (counter === undefined) throw wrongCode('The code is not that of the key being set up.')
    return { factor: { ...totpFactor(secret), counter } }
  },
}

export function totpFactor(secret: string): NewFactor {
  return { type: 'totp', label: '', secret }
}

/** The key that a sign-in offers for setting up. It stays the same when the page is loaded again. */
export async function totpSetup({
  seed,
  user,
  organizationName,
}: Pick<Occasion, 'seed' | 'user' | 'organizationName'>) {
  const { Secret, TOTP } = await import('otpauth')
  const secret = Secret.fromHex(
    Buffer.from(seed, 'base64url').subarray(0, SEED_BYTES).toString('hex'),
  )
  // A colon divides the two in the URI, and a QR code holds only so much.
  const short = (name: string) => [...name.replaceAll(':', ' ')].slice(0, 48).join('')
  const uri = new TOTP({
    issuer: short(organizationName),
    label: short(user.login),
    secret,
  }).toString()
  return { secret: secret.base32, uri }
}

/** One step either way allows for a clock that is off and for slow typing. */
async function matchingStep(
  secret: string,
  answer: string,
  now: number,
): Promise<number | undefined> {
  const token = normalizeCode(answer)
  if (!/^\d{6}$/.test(token)) return undefined
  const { TOTP } = await import('otpauth')
  const offset = new TOTP({ secret }).validate({ token, timestamp: now, window: 1 })
  return offset === null ? undefined : Math.floor(now / STEP) + offset
}
