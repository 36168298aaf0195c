import { demand, isRecord, isText } from '../client/checks.ts'
import { quote, VerificationError } from './errors.ts'
import { demandKnownOptions } from './misuse.ts'
import type { Settings } from './options.ts'
import { isForUser } from './tokens/kind.ts'
import type { VerifiedToken } from './tokens/verified-token.ts'
import { asList, isNumber } from './values.ts'

// A scope (RFC 6749 §3.3) or an acr, as a challenge can list them.
const WORD = /^[!#-[\]-~]+$/

type ClaimTest = (value: unknown, token: VerifiedToken) => boolean

/** What a good token must also have. Each one that is given must hold. */
export interface Requirements {
  /** All of these scopes. */
  scopes?: string | readonly string[]
  /** Any of these names in the `groups` claim. */
  groups?: string | readonly string[]
  /** Issued to any of these clients. */
  clients?: string | readonly string[]
  /** For each claim, a value that it equals or lists, or a function that returns `true`. */
  claims?: Readonly<Record<string, string | number | boolean | ClaimTest>>
  /** Refuses a token that a client got for itself. */
  userOnly?: boolean
  /** The user signed in at any of these levels. Put the preferred one first. */
  acr?: string | readonly string[]
  /** The user signed in at most this many seconds ago. */
  maxAge?: number
}

type Check = (token: VerifiedToken) => void

const COMPILERS: Record<keyof Requirements, (wanted: unknown, settings: Settings) => Check> = {
  userOnly: requireUser,
  clients: requireClient,
  scopes: requireScopes,
  groups: requireGroup,
  claims: requireClaims,
  // Last, so that nobody is sent to sign in again only to be refused for something else.
  acr: requireAcr,
  maxAge: requireRecentSignIn,
}

/** One that is given as `undefined` is misuse, lest an unset variable open a route. */
export function compileRequirements(
  options: Requirements,
  otherNames: string[],
  settings: Settings,
): Check {
  demandKnownOptions(options, [...Object.keys(COMPILERS), ...otherNames])
  const checks = Object.entries(COMPILERS)
    .filter(([name]) => name in options)
    .map(([name, compile]) => compile(Reflect.get(options, name), settings))
  return all(checks)
}

function all(checks: Check[]): Check {
  return (token) => {
    for (const check of checks) check(token)
  }
}

function readNames(option: string, given: unknown): string[] {
  const names = [...asList(given)]
  if (names.length > 0 && names.every(isText)) return names
  throw new TypeError(`${option} must be a string, or a list of one or more.`)
}

function requireUser(isRequired: unknown): Check {
  demand(typeof isRequired === 'boolean', 'userOnly must be true or false.')
  return (token) => {
    if (!isRequired || isForUser(token)) return
    const message = "This needs a user's token, and a client got this one for itself."
    throw new VerificationError('user_required', message)
  }
}

function requireClient(given: unknown): Check {
  const clients = readNames('clients', given)
  return ({ clientId }) => {
    if (clients.includes(clientId)) return
    throw new VerificationError('wrong_client', `The client ${quote(clientId)} is not admitted.`)
  }
}

function requireScopes(given: unknown): Check {
  const wanted = readNames('scopes', given)
  demand(
    wanted.every((scope) => WORD.test(scope)),
    'A scope has no spaces or quotes. Give several scopes as a list.',
  )
  return ({ scopes }) => {
    const missing = wanted.find((scope) => !scopes.includes(scope))
    if (missing === undefined) return
    const message = `The token lacks the scope ${quote(missing)}.`
    throw new VerificationError('insufficient_scope', message)
  }
}

function requireGroup(given: unknown): Check {
  const wanted = readNames('groups', given)
  return ({ claims }) => {
    const groups = asList(claims.groups)
    if (wanted.some((group) => groups.includes(group))) return
    const reason = claims.groups === undefined ? ', and the token has no groups claim' : ''
    const message = `This needs the group ${wanted.map(quote).join(' or ')}${reason}.`
    throw new VerificationError('wrong_group', message)
  }
}

/** RFC 9470 §3 */
function requireAcr(given: unknown): Check {
  const wanted = readNames('acr', given)
  demand(
    wanted.every((acr) => WORD.test(acr)),
    'An acr has no spaces or quotes. Give several as a list.',
  )
  return ({ claims }) => {
    if (wanted.some((acr) => acr === claims.acr)) return
    const levels = wanted.map(quote).join(' or ')
    const message = `This needs a sign-in at ${levels}, and the token's acr is ${quote(claims.acr)}.`
    throw new VerificationError('insufficient_user_authentication', message)
  }
}

function requireRecentSignIn(maxAge: unknown, { now, clockTolerance }: Settings): Check {
  demand(
    isNumber(maxAge) && Number.isSafeInteger(maxAge) && maxAge >= 0,
    'maxAge must be a whole number of seconds, 0 or more.',
  )
  return ({ claims: { auth_time: signedInAt } }) => {
    const age = isNumber(signedInAt) ? Math.floor(now() / 1000 - signedInAt) : undefined
    if (age !== undefined && age <= maxAge + clockTolerance) return
    const found = age === undefined ? 'the token has no auth_time' : `the last was ${age} s ago`
    const message = `This needs a sign-in within ${maxAge} s, and ${found}.`
    throw new VerificationError('insufficient_user_authentication', message)
  }
}

function requireClaims(given: unknown): Check {
  demand(isRecord(given), 'claims must be an object.')
  const entries = Object.entries(given)
  demand(entries.length > 0, 'claims must name one claim or more.')
  return all(entries.map(([name, wanted]) => requireClaim(name, toClaimTest(name, wanted))))
}

function toClaimTest(name: string, wanted: unknown): ClaimTest {
  if (typeof wanted === 'function') return (value, token) => wanted(value, token) === true
  demand(
    isText(wanted) || isNumber(wanted) || typeof wanted === 'boolean',
    `claims.${name} must be a string, a number, a boolean or a function.`,
  )
  return (value) => asList(value).includes(wanted)
}

function requireClaim(name: string, test: ClaimTest): Check {
  return (token) => {
    const value = Object.hasOwn(token.claims, name) ? token.claims[name] : undefined
    try {
      if (test(value, token)) return
    } catch (cause) {
      const message = `The check of the claim ${quote(name)} threw an error.`
      throw new VerificationError('wrong_claim', message, { cause })
    }
    const problem = value === undefined ? 'is missing' : 'does not have the required value'
    throw new VerificationError('wrong_claim', `The claim ${quote(name)} ${problem}.`)
  }
}
