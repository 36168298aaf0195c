import { isEmailAddress } from '../../directory/addresses.ts'
import type { ForeignId } from '../../directory/links.ts'
import { compileMapping, ExpressionError } from '../../policy/expression/index.ts'
import type { SocialProvider } from '../../registry/identity-providers.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { notAdmitted, providerFailed } from './refusals.ts'

/** One line, with nothing invisible in it and no space at its ends. */
const PLAIN_NAME = /^(?!\s)\P{C}{1,255}(?<!\s)$/u

/** A provider's user, in our terms. */
export interface Identity extends ForeignId {
  /** Left out when the provider gave nothing that could be one. */
  login?: string
  /** False for an address that anybody might have typed in. */
  ownsLogin: boolean
  email?: string
  emailVerified: boolean
  /** Every mapped attribute but the address. One that the provider left out is null. */
  profile: JsonObject
  /** The mapped groups that the user is in. */
  groups: string[]
}

export function mapIdentity(provider: SocialProvider, idpuser: JsonObject, now: number): Identity {
  const evaluate = (key: string, source: string): Json => {
    try {
      return compileMapping(source).evaluate({ idpuser, now })
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error
      const where = `\`${key}\` of ${quote(provider.name)}`
      throw notAdmitted(
        provider,
        `${where} failed at character ${error.position}: ${error.message}`,
      )
    }
  }

  const { email: address, ...profile } = Object.fromEntries(
    Object.entries(provider.profile).map(([key, source]) => [key, evaluate(key, source)]),
  )
  const email = typeof address === 'string' && isEmailAddress(address) ? address : undefined
  // Only the boolean counts: the text "false" is truthy.
  const verified = provider.emailVerified
    ? evaluate('emailVerified', provider.emailVerified)
    : email === idpuser.email && idpuser.email_verified
  const emailVerified = email !== undefined && verified === true
  const login = provider.login ? evaluate('login', provider.login) : email
  return {
    issuer: provider.issuer,
    subject: subjectOf(provider, idpuser),
    login: typeof login === 'string' && PLAIN_NAME.test(login) ? login : undefined,
    ownsLogin: provider.login !== undefined || emailVerified,
    email,
    emailVerified,
    profile,
    groups: Object.entries(provider.groups)
      .filter(([group, source]) => evaluate(group, source) === true)
      .map(([group]) => group),
  }
}

function subjectOf(provider: SocialProvider, idpuser: JsonObject): string {
  const value = idpuser[provider.subject]
  // A larger number has been rounded by now, and may be somebody else's.
  const subject = Number.isSafeInteger(value) ? String(value) : value
  if (typeof subject === 'string' && PLAIN_NAME.test(subject)) return subject
  throw providerFailed(provider, `its user has no usable ${quote(provider.subject)}`)
}
