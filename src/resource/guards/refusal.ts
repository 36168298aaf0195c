import type { VerificationError, VerificationErrorCode } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { Requirements } from '../requirements.ts'
import { ALGORITHMS } from '../tokens/jwt-reader.ts'
import { asList } from '../values.ts'
import type { Scheme } from './credentials.ts'

/** RFC 6750 §3.1 */
const ERROR_CODES = {
  400: 'invalid_request',
  401: 'invalid_token',
  403: 'insufficient_scope',
  503: 'temporarily_unavailable',
}
/** RFC 9449 §7.1 and §9, RFC 9470 §3. These go out under their own names. */
const OWN_CODES = ['invalid_dpop_proof', 'use_dpop_nonce', 'insufficient_user_authentication']
const RETRY_AFTER_SECONDS = '1'

type Fields = Record<string, string>

/** What a route's challenge tells the client to ask for, by the reason of the refusal. */
type Needs = Partial<Record<VerificationErrorCode, Fields>>

export interface Refusal {
  status: number
  headers: Fields
  body?: string
}

interface Context {
  settings: Settings
  needs: Needs
  /** What the request used. */
  scheme?: Scheme
}

export function needsOf({ scopes, acr, maxAge }: Requirements): Needs {
  return {
    insufficient_scope: { scope: asList(scopes).join(' ') },
    // Both, whichever is unmet, so that one sign-in is enough.
    insufficient_user_authentication: {
      ...(acr !== undefined && { acr_values: asList(acr).join(' ') }),
      ...(maxAge !== undefined && { max_age: String(maxAge) }),
    },
  }
}

/** RFC 6750 §3, RFC 9449 §7 */
export function refusalFor(error: VerificationError, context: Context): Refusal {
  const { status, code, nonce } = error
  const noStore = { 'cache-control': 'no-store' }
  // RFC 6750 §3.1: a request with no token at all is told nothing but how to authenticate.
  if (code === 'missing_token') return { status, headers: { ...noStore, ...challenges(context) } }

  // The cause of an outage names internal addresses, so it is for the operator alone.
  const isOutage = status === 503
  const details = {
    error: OWN_CODES.includes(code) ? code : ERROR_CODES[status],
    error_description: isOutage ? 'The token cannot be checked at the moment.' : error.message,
  }
  const headers = {
    ...noStore,
    ...(isOutage
      ? { 'retry-after': RETRY_AFTER_SECONDS }
      : challenges(context, { ...details, ...context.needs[code] })),
    ...(nonce && { 'dpop-nonce': nonce }),
    'content-type': 'application/json; charset=utf-8',
  }
  return { status, headers, body: JSON.stringify(details) }
}

// RFC 9449 §7.2: one challenge for each scheme on offer, and the error in the one that was used.
function challenges({ settings, scheme: used }: Context, details: Fields = {}): Fields {
  const realm = settings.audiences.join(' ')
  const list = schemesOnOffer(settings, used).map((scheme, index) =>
    challenge(scheme, {
      realm,
      ...(index === 0 && details),
      // RFC 9728 §5.1
      ...(settings.metadata && { resource_metadata: settings.metadata.url }),
      ...(scheme === 'DPoP' && { algs: ALGORITHMS.join(' ') }),
    }),
  )
  return { 'www-authenticate': list.join(', ') }
}

/** The one that was used comes first, since some clients read no further. */
function schemesOnOffer({ dpop }: Settings, used: Scheme | undefined): Scheme[] {
  if (!dpop) return ['Bearer']
  if (dpop.required) return ['DPoP']
  return used === 'DPoP' ? ['DPoP', 'Bearer'] : ['Bearer', 'DPoP']
}

function challenge(scheme: Scheme, attributes: Fields): string {
  // RFC 6750 §3 allows visible ASCII in a value, apart from the quote and the backslash.
  const pairs = Object.entries(attributes).map(
    ([name, value]) => `${name}="${value.replaceAll(/[^ !#-[\]-~]/g, '?')}"`,
  )
  return `${scheme} ${pairs.join(', ')}`
}
