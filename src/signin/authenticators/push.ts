import { verifiedEmailOf } from '../../directory/addresses.ts'
import type { User } from '../../directory/users.ts'
import type { Message } from '../../messages/message.ts'
import type { Channel } from '../../registry/channels.ts'
import { hashToken } from '../../secrets/digest.ts'
import { type Random, randomText, randomToken } from '../../secrets/random.ts'
import { describeBrowser } from '../../text/user-agent.ts'
import { type Authenticator, CHALLENGE_LIFETIME, WrongAnswer } from './authenticator.ts'

export const APPROVALS_PATH = '/approvals'

/** The user approves on a browser that they set up for it, by typing the number that the sign-in shows. */
export const push: Authenticator = {
  factorType: 'push',
  allowsSeveral: true,
  isGuessable: false,
  isOffered: ({ channels, user }) =>
    user
      ? noticeRoute(user, channels) !== undefined
      : channels.includes('push') || channels.includes('email'),

  async challenge(
    { user, appName, organizationName, channels, origin, now },
    { url, pushPrompts, random },
  ) {
    const code = numberToMatch(random)
    const challenge = {
      method: 'push',
      id: randomToken(random),
      code,
      expiresAt: now + CHALLENGE_LIFETIME,
    } as const
    const details = {
      appName,
      browser: describeBrowser(origin.userAgent),
      address: origin.address ?? '',
      startedAt: now,
    }
    await pushPrompts.open(user.id, challenge, details)

    // Without the number, which only somebody who sees the sign-in may know.
    const link = url + APPROVALS_PATH
    const message: Message = {
      ...(noticeRoute(user, channels) ?? { channel: 'push', to: user.login }),
      purpose: 'approval',
      subject: `Approve your sign-in to ${organizationName}`,
      text: `Somebody is signing in to your account. Approve or deny it on the browser that you set up for this: ${link}`,
      link,
      user,
    }
    return { challenge, message }
  },

  async verify({ challenge, now }, { pushPrompts }) {
    const isLive = challenge?.method === 'push' && now < challenge.expiresAt
    const status = isLive ? await pushPrompts.statusOf(challenge.id) : undefined
    if (status === 'pending') return 'pending'
    if (status === 'approved') return {}
    if (status === 'denied') {
      throw new WrongAnswer('denied', 'The sign-in was denied on your other browser.')
    }
    throw new WrongAnswer('expired', 'The request was not answered in time. Send a new one.')
  },

  /** The answer is the cookie of the browser that will approve. */
  async enroll({ origin }, _tools, answer) {
    const label = describeBrowser(origin.userAgent)
    return { factor: { type: 'push', lookupKey: hashToken(answer), label, secret: '' } }
  },
}

export function numberToMatch(random: Random): string {
  return randomText(random, '123456789', 1) + randomText(random, '0123456789', 1)
}

/** How a user is told that something waits for their approval. */
export function noticeRoute(
  user: User,
  channels: Channel[],
): Pick<Message, 'channel' | 'to'> | undefined {
  if (channels.includes('push')) return { channel: 'push', to: user.login }
  const email = verifiedEmailOf(user)
  return email && channels.includes('email') ? { channel: 'email', to: email } : undefined
}
