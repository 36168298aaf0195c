import {
  checkBareUrl,
  checkKeys,
  checkOptional,
  checkSeconds,
  checkUrl,
  demand,
  isRecord,
  isText,
  SCOPE,
} from '../checks.ts'
import { CREDENTIAL_KEYS, type CredentialOptions, readCredentials } from './credentials.ts'
import { type PrivateKey, readDecryptionKey } from './private-key.ts'

export interface Endpoints {
  token: string
  authorization?: string
  /** Any URL that answers an access token with JSON that has a `sub` or an `id`. */
  userinfo?: string
  revocation?: string
  endSession?: string
  jwks?: string
  deviceAuthorization?: string
  pushedAuthorization?: string
}

export interface ProviderOptions extends CredentialOptions {
  /** The provider's issuer URL. Its endpoints are discovered on first use. */
  issuer?: string
  /** For a provider with no discovery document. */
  endpoints?: Endpoints
  clientId: string
  /** Binds the tokens to a key of their own, so that a stolen one is of no use (RFC 9449). */
  dpop?: boolean
  /** For sign-in at a discovered provider, `openid profile email` by default. Otherwise none. */
  scopes?: readonly string[]
  /** More parameters for the request that starts the flow, such as `prompt` or `audience`. */
  parameters?: Readonly<Record<string, string>>
  /** The origin at which this process reaches the issuer, if browsers use another. */
  internalUrl?: string | undefined
  /** Allows plain http beyond loopback. */
  allowHttp?: boolean
  /** Seconds to wait for the provider. 10 by default. */
  timeout?: number
  /** Seconds by which the times of an ID or logout token may be off. 60 by default. */
  clockTolerance?: number
  /** The time in milliseconds. `Date.now` by default. */
  now?: () => number
}

export interface SignInOptions extends ProviderOptions {
  /** Adds the userinfo endpoint's claims to the ID token's, at sign-in. */
  userInfo?: boolean
  /** Pushes authorization requests (RFC 9126) even where discovery does not require it. */
  par?: boolean
  /** Opens ID tokens, at a provider that encrypts them for this client. */
  decryptionKey?: PrivateKey | undefined
}

export const PROVIDER_KEYS = [
  'issuer',
  'endpoints',
  'clientId',
  ...CREDENTIAL_KEYS,
  'dpop',
  'scopes',
  'parameters',
  'internalUrl',
  'allowHttp',
  'timeout',
  'clockTolerance',
  'now',
]
export const SIGN_IN_KEYS = [...PROVIDER_KEYS, 'userInfo', 'par', 'decryptionKey']

const ENDPOINT_KEYS = [
  'token',
  'authorization',
  'userinfo',
  'revocation',
  'endSession',
  'jwks',
  'deviceAuthorization',
  'pushedAuthorization',
]
const OWN_PARAMETER =
  /^(client_(id|secret|assertion(_type)?)|code_challenge(_method)?|dpop_jkt|grant_type|nonce|redirect_uri|request_uri|response_(mode|type)|scope|state)$/
export type Settings = ReturnType<typeof readSettings>

export function readSettings(options: SignInOptions, defaultScopes: readonly string[] = []) {
  const { issuer, endpoints, clientId, decryptionKey } = options
  for (const flag of ['allowHttp', 'userInfo', 'dpop', 'par'] as const) {
    checkOptional(flag, options[flag], 'boolean')
  }
  checkOptional('now', options.now, 'function')
  const allowHttp = options.allowHttp ?? false
  checkLocation(options, allowHttp)
  demand(isText(clientId), 'clientId is required.')
  return {
    issuer,
    endpoints,
    /** What tells this provider from others, in messages and in what is stored. */
    name: issuer ?? new URL(endpoints?.token ?? '').origin,
    internalOrigin: readInternalOrigin(options, allowHttp),
    clientId,
    ...readCredentials(options, issuer),
    decryptionKey: decryptionKey === undefined ? undefined : readDecryptionKey(decryptionKey),
    dpop: options.dpop ?? false,
    par: options.par ?? endpoints?.pushedAuthorization !== undefined,
    scopes: readScopes(options.scopes ?? defaultScopes),
    parameters: readParameters(options.parameters ?? {}),
    userInfo: options.userInfo ?? false,
    allowHttp,
    timeout: checkSeconds('timeout', options.timeout ?? 10, 1),
    clockTolerance: checkSeconds('clockTolerance', options.clockTolerance ?? 60, 0),
    now: options.now ?? (() => Date.now()),
  }
}

export function readSignInSettings(options: SignInOptions): Settings {
  const { issuer, endpoints } = options
  const settings = readSettings(options, endpoints ? [] : ['openid', 'profile', 'email'])
  if (!endpoints) return settings

  demand(endpoints.pushedAuthorization || !settings.par, 'par needs endpoints.pushedAuthorization.')
  demand(endpoints.userinfo || !settings.userInfo, 'userInfo needs endpoints.userinfo.')
  demand(
    !settings.scopes.includes('openid') || (issuer && endpoints.jwks),
    'The openid scope needs issuer and endpoints.jwks, to check the ID token with.',
  )
  return settings
}

function checkLocation({ issuer, endpoints }: ProviderOptions, allowHttp: boolean): void {
  demand(issuer !== undefined || endpoints !== undefined, 'Give issuer, or endpoints.')
  if (issuer !== undefined) {
    const { pathname } = checkBareUrl('issuer', issuer, allowHttp)
    demand(!pathname.includes('/.well-known/'), 'issuer must end before "/.well-known/".')
  }
  if (endpoints === undefined) return
  checkKeys('endpoints', endpoints, ENDPOINT_KEYS)
  demand(endpoints.token, 'endpoints.token is required.')
  for (const [name, url] of Object.entries(endpoints)) {
    if (url !== undefined) checkUrl(`endpoints.${name}`, url, allowHttp)
  }
}

function readInternalOrigin({ issuer, internalUrl }: ProviderOptions, allowHttp: boolean) {
  if (internalUrl === undefined) return undefined
  demand(issuer, 'internalUrl needs an issuer.')
  const { origin, pathname } = checkBareUrl('internalUrl', internalUrl, allowHttp)
  demand(
    pathname === '/' || pathname === new URL(issuer).pathname,
    "internalUrl must have no path, or the issuer's own.",
  )
  return origin
}

function readScopes(scopes: readonly string[]): readonly string[] {
  demand(
    Array.isArray(scopes) && scopes.every((scope) => isText(scope) && SCOPE.test(scope)),
    "scopes must be an array with one scope in each string, such as ['openid', 'email'].",
  )
  return [...scopes]
}

function readParameters(parameters: Readonly<Record<string, string>>): Record<string, string> {
  demand(isRecord(parameters), 'parameters must be an object.')
  for (const [name, value] of Object.entries(parameters)) {
    demand(!OWN_PARAMETER.test(name), `parameters must not hold ${name}: the client sets it.`)
    demand(typeof value === 'string', `parameters.${name} must be a string.`)
  }
  demand(/^\d+$/.test(parameters.max_age ?? '0'), 'parameters.max_age must be whole seconds.')
  return { ...parameters }
}
