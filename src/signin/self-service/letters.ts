import type { LinkPurpose } from '../../provisioning/users/password-links.ts'
import { PASSWORD_LINKS } from '../../provisioning/users/password-links.ts'
import { LINK_MINUTES } from './mailed-links.ts'

// Anybody can cause these, so none holds a word that its requester typed.

const GOOD_FOR = `The link works once, for ${LINK_MINUTES} minutes. Don't pass it on.`
const IF_NOT_YOU = 'If you did not ask for this, ignore this message. Nothing has changed.'

const paragraphs = (...parts: string[]) => [...parts, IF_NOT_YOU].join('\n\n')

export function resetLetter(organization: string, login: string, link: string) {
  return {
    purpose: 'password-reset',
    subject: `Reset your ${organization} password`,
    text: paragraphs(`To choose a new password for ${login}, open this link:`, link, GOOD_FOR),
    link,
  } as const
}

export function administratorsLetter(
  purpose: LinkPurpose,
  organization: string,
  login: string,
  link: string,
) {
  const text = (lead: string) =>
    [
      `${lead} To choose a password for ${login}, open this link:`,
      link,
      `The link works once, for ${PASSWORD_LINKS[purpose].inWords}. Don't pass it on.`,
    ].join('\n\n')
  if (purpose === 'activation') {
    const subject = `Activate your ${organization} account`
    return { purpose, subject, text: text('An account has been made for you.'), link }
  }
  return {
    purpose: 'password-reset',
    subject: `Reset your ${organization} password`,
    text: text('Your administrator has reset your password.'),
    link,
  } as const
}

export function noPasswordLetter(organization: string) {
  return {
    purpose: 'notice',
    subject: `Your ${organization} account has no password`,
    text: paragraphs(
      'Somebody asked to reset your password, but your account has none.',
      'Sign in as you usually do, such as with a passkey or through another provider. If you cannot, ask your administrator.',
    ),
  } as const
}

export function registrationLetter(organization: string, link: string) {
  return {
    purpose: 'registration',
    subject: `Create your ${organization} account`,
    text: paragraphs(
      'To confirm your address and choose a password, open this link:',
      link,
      GOOD_FOR,
    ),
    link,
  } as const
}

export function alreadyRegisteredLetter(organization: string) {
  return {
    purpose: 'notice',
    subject: `You already have an account at ${organization}`,
    text: paragraphs(
      'Somebody asked to create an account for this address, but it has one already.',
      'Go back to the sign-in page to use it. If you cannot sign in, ask your administrator.',
    ),
  } as const
}
