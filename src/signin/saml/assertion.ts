import { clockSkewOf } from '../../policy/vouching.ts'
import type { SamlProvider } from '../../registry/identity-providers.ts'
import { list, quote } from '../../text/quote.ts'
import { DAY } from '../../time/clock.ts'
import { elementsIn, parseXml, SamlProblem, signedRoot } from './signed-xml.ts'

const SAML_NS = 'urn:oasis:names:tc:SAML:2.0:assertion'
const BEARER = 'urn:oasis:names:tc:SAML:2.0:cm:bearer'
const KNOWN_CONDITIONS = ['AudienceRestriction', 'OneTimeUse']
const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/
/** Okta's guide sets assertions to last days, since refresh tokens end with them. */
const LONGEST_LIFE = 90 * DAY

interface Expectations {
  providers: SamlProvider[]
  issuer: string
  tokenEndpoint: string
  now: number
}

export interface SamlAssertion {
  provider: SamlProvider
  id: string
  nameId: string
  signedInAt: number
  expiresAt: number
}

/** RFC 7522 §3, but for the one-time id. */
export function readSamlAssertion(
  encoded: string,
  expected: Expectations,
): SamlAssertion | { problem: string } {
  try {
    return read(decode(encoded), expected)
  } catch (error) {
    if (error instanceof SamlProblem) return { problem: error.message }
    throw error
  }
}

// RFC 7522 §2.1 says base64url. Okta takes base64 too, where a plus may arrive as a space.
function decode(encoded: string): string {
  if (!/^[\w+/= \r\n-]+$/.test(encoded)) throw new SamlProblem('It is not base64 or base64url.')
  return new TextDecoder().decode(Buffer.from(encoded.replaceAll(' ', '+'), 'base64'))
}

function read(xml: string, expected: Expectations): SamlAssertion {
  const unverified = parseXml(xml)
  const hasOthers = unverified.getElementsByTagNameNS('*', 'Assertion').length > 0
  if (!is(unverified, 'Assertion') || hasOthers) {
    throw new SamlProblem('It must be one Assertion element, not a Response and not encrypted.')
  }
  const issuer = textOf(only(unverified, 'Issuer'))
  const provider = expected.providers.find((candidate) => candidate.issuer === issuer)
  if (!provider) throw new SamlProblem(`No identity provider has the issuer ${quote(issuer)}.`)

  const assertion = signedRoot(xml, unverified, provider.certificates)
  const isSame = is(assertion, 'Assertion') && textOf(only(assertion, 'Issuer')) === issuer
  if (!isSame || assertion.getAttribute('Version') !== '2.0') {
    throw new SamlProblem('What was signed is not a SAML 2.0 assertion of that issuer.')
  }

  const { now } = expected
  const subject = only(assertion, 'Subject')
  const conditionsEnd = checkConditions(only(assertion, 'Conditions'), provider, expected)
  const confirmationEnd = checkConfirmation(subject, provider, expected)
  // The confirmation bounds only its delivery. The conditions say how long what it states holds.
  const expiresAt = conditionsEnd ?? confirmationEnd
  if (expiresAt === undefined) throw new SamlProblem('It has no NotOnOrAfter.')
  if (expiresAt > now + LONGEST_LIFE) throw new SamlProblem('It expires more than 90 days ahead.')

  const issuedAt = timeIn(assertion, 'IssueInstant')
  if (issuedAt === undefined || issuedAt > now + clockSkewOf(provider)) {
    throw new SamlProblem('Its IssueInstant is missing or in the future.')
  }
  const [statement] = children(assertion, 'AuthnStatement')
  const signedInAt = Math.min((statement && timeIn(statement, 'AuthnInstant')) ?? issuedAt, now)
  const id = assertion.getAttribute('ID') ?? ''
  return { provider, id, nameId: textOf(only(subject, 'NameID')), signedInAt, expiresAt }
}

function checkConditions(conditions: Element, provider: SamlProvider, expected: Expectations) {
  const unknown = elementsIn(conditions).find(
    (one) => !KNOWN_CONDITIONS.some((name) => is(one, name)),
  )
  if (unknown) throw new SamlProblem(`Its condition ${quote(unknown.localName)} is not known.`)

  const ours = provider.audience ? [provider.audience] : [expected.issuer, expected.tokenEndpoint]
  const restrictions = children(conditions, 'AudienceRestriction')
  const namesUs = (restriction: Element) =>
    children(restriction, 'Audience').some((audience) => ours.includes(textOf(audience)))
  // SAML Core §2.5.1.4: each restriction must be met.
  if (restrictions.length === 0 || !restrictions.every(namesUs)) {
    throw new SamlProblem(`Its Audience is not among ${list(ours)}.`)
  }
  return checkValidity(conditions, provider, expected.now)
}

function checkConfirmation(subject: Element, provider: SamlProvider, expected: Expectations) {
  const { tokenEndpoint, now } = expected
  const bearers = children(subject, 'SubjectConfirmation').filter((confirmation) => {
    return confirmation.getAttribute('Method') === BEARER
  })
  if (bearers.length === 0) throw new SamlProblem('It has no bearer SubjectConfirmation.')
  const stated = bearers.flatMap((bearer) => children(bearer, 'SubjectConfirmationData'))
  if (stated.length === 0) return undefined

  const data = stated.find((candidate) => candidate.getAttribute('Recipient') === tokenEndpoint)
  if (!data) throw new SamlProblem(`Its Recipient is not ${tokenEndpoint}.`)
  // We send no SAML requests, so an answer to one was meant for somebody else.
  if (data.hasAttribute('InResponseTo')) throw new SamlProblem('It has an InResponseTo.')
  const end = checkValidity(data, provider, now)
  if (end === undefined) throw new SamlProblem('Its SubjectConfirmationData has no NotOnOrAfter.')
  return end
}

/** Returns the end of the element's validity, if it has one. */
function checkValidity(element: Element, provider: SamlProvider, now: number): number | undefined {
  const end = timeIn(element, 'NotOnOrAfter')
  if (end !== undefined && end <= now) throw new SamlProblem('It has expired.')
  if ((timeIn(element, 'NotBefore') ?? 0) > now + clockSkewOf(provider)) {
    throw new SamlProblem('It is not valid yet. Check the clocks.')
  }
  return end
}

function timeIn(element: Element, name: string): number | undefined {
  if (!element.hasAttribute(name)) return undefined
  const text = element.getAttribute(name) ?? ''
  const time = DATE_TIME.test(text) ? Date.parse(text) : Number.NaN
  if (Number.isNaN(time)) throw new SamlProblem(`Its ${name} is not a time with a zone.`)
  return time
}

function is(element: Element, name: string): boolean {
  return element.namespaceURI === SAML_NS && element.localName === name
}

function children(parent: Element, name: string): Element[] {
  return elementsIn(parent).filter((child) => is(child, name))
}

function only(parent: Element, name: string): Element {
  const [first, ...others] = children(parent, name)
  if (first && others.length === 0) return first
  throw new SamlProblem(`It must have exactly one ${name}.`)
}

function textOf(element: Element): string {
  return element.textContent?.trim() ?? ''
}
