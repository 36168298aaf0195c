import { masked, readPhoneNumber, verifiedEmailOf } from '../../directory/addresses.ts'
import type { NewFactor } from '../../directory/factors.ts'
import { Refusal } from '../../http/refusal.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import { randomText, randomToken } from '../../secrets/random.ts'
import {
  type Authenticator,
  CHALLENGE_LIFETIME,
  normalizeCode,
  type Occasion,
  WrongAnswer,
  wrongCode,
} from './authenticator.ts'

type CodeChannel = 'email' | 'sms' | 'voice'

export const emailCode = sentBy('email')
export const smsCode = sentBy('sms')
export const voiceCode = sentBy('voice')

/** It holds no address, so that it follows the user's profile. */
export const EMAIL_FACTOR: NewFactor = { type: 'email', label: '', secret: '' }

export function phoneFactor(number: string): NewFactor {
  return { type: 'phone', label: masked(number), secret: number }
}

/** Six digits, sent to an address or a phone. */
function sentBy(channel: CodeChannel): Authenticator {
  const byEmail = channel === 'email'
  return {
    factorType: byEmail ? 'email' : 'phone',
    isGuessable: true,
    isOffered: ({ channels, user }) =>
      channels.includes(channel) && (!byEmail || !user || verifiedEmailOf(user) !== undefined),

    async challenge(occasion, { random }, typed) {
      const { user, organizationName, now } = occasion
      const recipient = byEmail ? (verifiedEmailOf(user) ?? '') : phoneNumberFor(occasion, typed)
      const code = randomText(random, '0123456789', 6)
      const subject = `Your ${organizationName} code`
      const spelt = channel === 'voice' ? [...code].join(', ') : code
      const text = `${subject} is ${spelt}. It is good for 5 minutes. Don't give it to anybody.`
      return {
        challenge: {
          method: channel,
          id: randomToken(random),
          code,
          recipient,
          expiresAt: now + CHALLENGE_LIFETIME,
        },
        message: { channel, purpose: 'code', to: recipient, subject, text, code, user },
      }
    },

    async verify(occasion, { factors, queries }, answer) {
      const recipient = requireCode(occasion, channel, answer)
      const { own, user, now } = occasion
      const [factor] = own
      // The code may be one that was sent to set up another number.
      const isOwn = recipient === (byEmail ? verifiedEmailOf(user) : factor?.secret)
      if (factor && isOwn && (await factors.use(queries, factor, now))) return {}
      throw wrongCode('The code went to an address that is no longer the factor.')
    },

    async enroll(occasion, _tools, answer) {
      const recipient = requireCode(occasion, channel, answer)
      return { factor: byEmail ? EMAIL_FACTOR : phoneFactor(recipient) }
    },
  }
}

function phoneNumberFor({ own: [factor], challenge }: Occasion, typed: string | undefined): string {
  const number = factor?.secret ?? readPhoneNumber(typed ?? challenge?.recipient ?? '')
  if (number !== undefined) return number
  throw new Refusal(
    'invalid_request',
    'Enter your phone number with its country code, such as +1 415 555 0100.',
  )
}

/** Returns where the code was sent. */
function requireCode(
  { challenge, user, now }: Occasion,
  channel: CodeChannel,
  answer: string,
): string {
  if (challenge?.method !== channel || now >= challenge.expiresAt) {
    throw new WrongAnswer('expired', 'That code has expired. Ask for a new one.')
  }
  if (secretsMatch(normalizeCode(answer), challenge.code)) return challenge.recipient ?? ''
  throw wrongCode(`The ${channel} code of ${user.login} is wrong.`)
}
