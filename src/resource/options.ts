import { demand, isText, LOOPBACK } from '../client/checks.ts'
import { type PrivateKey, readSigningKey } from '../client/provider/private-key.ts'
import { type DpopOptions, readDpopOptions } from './dpop/options.ts'
import type { VerificationError } from './errors.ts'
import { type MetadataOptions, readMetadataOptions } from './metadata/options.ts'
import { demandKnownOptions, parseUrl } from './misuse.ts'
import { reporter } from './report.ts'
import { asList, isNumber } from './values.ts'

const MODES = ['local', 'remote', 'hybrid', 'live'] as const
const READING_METHODS = ['GET', 'HEAD', 'OPTIONS']
const LONGEST_TIMEOUT_MS = 600_000

export interface VerifierOptions {
  /** The provider's issuer URL, exactly as it is in `iss`. */
  issuer: string
  /** This API's name in `aud`. Of several, one is enough. */
  audience: string | readonly string[]
  /**
   * How revocation is noticed. `local`, the default: never. `remote`: by introspection.
   * `hybrid`: by introspection, except for GET, HEAD and OPTIONS. `live`: within a second, from
   * Grantor's revocation feed.
   */
  mode?: (typeof MODES)[number]
  /** This API's own client at the provider. Every mode but `local` needs it. */
  clientId?: string
  clientSecret?: string
  /** In place of `clientSecret`: signs the client's assertions, for `private_key_jwt`. */
  privateKey?: PrivateKey
  /** The `kid` under which the provider knows `privateKey`. By default the JWK's own. */
  privateKeyId?: string
  /** The `aud` of those assertions. The default is `issuer`. */
  assertionAudience?: string
  /** Replaces the rule of `hybrid`. Only `false` skips introspection. */
  introspectWhen?: (request: { method: string; path: string }) => boolean
  /** Accepts tokens that are bound to a key (RFC 9449). Without it, they are refused. */
  dpop?: DpopOptions
  /** Describes this API to clients that know only its URL (RFC 9728). See `verifier.metadata()`. */
  metadata?: MetadataOptions
  /** Where this API reaches the provider, if not at `issuer`: `http://grantor:9000`. */
  internalUrl?: string
  /** Allows plain http although the issuer is not on loopback. */
  allowInsecureHttp?: boolean
  /** How many seconds the provider's clock may differ from ours. The default is 60. */
  clockTolerance?: number
  /** The time limit of each call to the provider or the replay store. The default is 5000. */
  timeoutMs?: number
  /** The time in milliseconds. The default is `Date.now`. */
  now?: () => number
  /** Hears of each failed call to the provider or the replay store. The default is a warning. */
  onProviderError?: (error: VerificationError) => void
}

const NAMES: (keyof VerifierOptions)[] = [
  'issuer',
  'audience',
  'mode',
  'clientId',
  'clientSecret',
  'privateKey',
  'privateKeyId',
  'assertionAudience',
  'introspectWhen',
  'dpop',
  'metadata',
  'internalUrl',
  'allowInsecureHttp',
  'clockTolerance',
  'timeoutMs',
  'now',
  'onProviderError',
]

export type Settings = ReturnType<typeof readOptions>

export function readOptions(options: VerifierOptions) {
  demandKnownOptions(options, NAMES)
  const { onProviderError, dpop, metadata } = options
  const audiences = [...asList(options.audience)]
  demand(
    audiences.length > 0 && audiences.every(isText),
    'audience must be a string, such as "api://default", or a list of them.',
  )
  demand(
    onProviderError === undefined || typeof onProviderError === 'function',
    'onProviderError must be a function.',
  )
  return {
    audiences,
    report: reporter(onProviderError),
    dpop: dpop === undefined ? undefined : readDpopOptions(dpop),
    metadata: metadata === undefined ? undefined : readMetadataOptions(metadata, audiences),
    ...readUrls(options),
    ...readMode(options),
    ...readCredentials(options),
    ...readTimes(options),
  }
}

function readUrls({ issuer, internalUrl, allowInsecureHttp = false }: VerifierOptions) {
  demand(typeof allowInsecureHttp === 'boolean', 'allowInsecureHttp must be true or false.')
  const issuerUrl = parseUrl('issuer', issuer)
  const internal = internalUrl === undefined ? undefined : parseUrl('internalUrl', internalUrl)
  const allowsHttp = allowInsecureHttp || LOOPBACK.test(issuerUrl.hostname)
  demand(
    allowsHttp || (issuerUrl.protocol === 'https:' && internal?.protocol !== 'http:'),
    'Over plain http, anyone on the way can forge the keys. Use https, or set allowInsecureHttp.',
  )
  return { issuer, internalUrl: internal, allowsHttp }
}

function readMode(options: VerifierOptions) {
  const { mode = 'local', clientId, clientSecret, privateKey, introspectWhen } = options
  demand(MODES.includes(mode), `mode must be one of ${MODES.join(', ')}.`)
  demand(
    mode === 'local' || (isText(clientId) && (isText(clientSecret) || privateKey !== undefined)),
    `The mode "${mode}" needs clientId and clientSecret or privateKey, to ask the provider about tokens.`,
  )
  demand(
    introspectWhen === undefined || (mode === 'hybrid' && typeof introspectWhen === 'function'),
    'introspectWhen must be a function, and needs the mode "hybrid".',
  )
  return {
    mode,
    introspectWhen: introspectWhen ?? (({ method }) => !READING_METHODS.includes(method)),
  }
}

function readCredentials(options: VerifierOptions) {
  const { issuer, clientId = '', clientSecret = '', assertionAudience } = options
  const privateKey = readSigningKey(options)
  demand(!privateKey || !clientSecret, 'Give clientSecret or privateKey, not both.')
  demand(
    assertionAudience === undefined || (privateKey && isText(assertionAudience)),
    'assertionAudience must be a string, and needs a privateKey.',
  )
  // Never a discovered endpoint: a hostile provider could name another's, and use the assertion there.
  return { clientId, clientSecret, privateKey, assertionAudience: assertionAudience ?? issuer }
}

function readTimes(options: VerifierOptions) {
  const { clockTolerance = 60, timeoutMs = 5000, now = () => Date.now() } = options
  demand(
    isNumber(clockTolerance) && clockTolerance >= 0,
    'clockTolerance must be a number of seconds, 0 or more.',
  )
  demand(
    Number.isInteger(timeoutMs) && timeoutMs > 0 && timeoutMs <= LONGEST_TIMEOUT_MS,
    `timeoutMs must be a whole number from 1 to ${LONGEST_TIMEOUT_MS}.`,
  )
  demand(
    typeof now === 'function' && isNumber(now()),
    'now must be a function that returns the time in milliseconds.',
  )
  return { clockTolerance, timeoutMs, now }
}
