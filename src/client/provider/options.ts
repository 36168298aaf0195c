import {
  checkBareUrl,
  checkKeys,
  checkOptional,
  checkSeconds,
  checkUrl,
  demand,
  isRecord,
  isText,
} from '../checks.ts'
import { AUTHENTICATION_METHODS, type AuthenticationMethod } from './client-authentication.ts'

export interface Endpoints {
  token: string
  authorization?: string
  /** Any URL that answers an access token with JSON that has a `sub` or an `id`. */
  userinfo?: string
  revocation?: string
  endSession?: string
  jwks?: string
}

export interface ProviderOptions {
  /** The provider's issuer URL. Its endpoints are discovered on first use. */
  issuer?: string
  /** For a provider with no discovery document. */
  endpoints?: Endpoints
  clientId: string
  /** Leave it out for a public client. */
  clientSecret?: string | undefined
  /** How the secret is sent. By default Basic, unless the provider offers only the other. */
  clientAuthentication?: AuthenticationMethod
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
  /** Seconds by which an ID token's times may be off. 60 by default. */
  clockTolerance?: number
  /** The time in milliseconds. `Date.now` by default. */
  now?: () => number
}

export interface SignInOptions extends ProviderOptions {
  /** Adds the userinfo endpoint's claims to the ID token's, at sign-in. */
  userInfo?: boolean
}

export const PROVIDER_KEYS = [
  'issuer',
  'endpoints',
  'clientId',
  'clientSecret',
  'clientAuthentication',
  'scopes',
  'parameters',
  'internalUrl',
  'allowHttp',
  'timeout',
  'clockTolerance',
  'now',
]
export const SIGN_IN_KEYS = [...PROVIDER_KEYS, 'userInfo']

const ENDPOINT_KEYS = ['token', 'authorization', 'userinfo', 'revocation', 'endSession', 'jwks']
const OWN_PARAMETER =
  /^(client_(id|secret)|code_challenge(_method)?|grant_type|nonce|redirect_uri|response_(mode|type)|scope|state)$/
/** RFC 6749 §3.3. */
const SCOPE = /^[!#-[\]-~]+$/

export type Settings = ReturnType<typeof readSettings>

export function readSettings(options: SignInOptions, defaultScopes: readonly string[] = []) {
  const { issuer, endpoints, clientId, clientSecret, clientAuthentication } = options
  checkOptional('allowHttp', options.allowHttp, 'boolean')
  checkOptional('userInfo', options.userInfo, 'boolean')
  checkOptional('now', options.now, 'function')
  const allowHttp = options.allowHttp ?? false
  checkLocation(options, allowHttp)
  checkCredentials(options)
  return {
    issuer,
    endpoints,
    /** What tells this provider from others, in messages and in what is stored. */
    name: issuer ?? new URL(endpoints?.token ?? '').origin,
    internalOrigin: readInternalOrigin(options, allowHttp),
    clientId,
    clientSecret,
    clientAuthentication,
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

  demand(endpoints.authorization, 'endpoints.authorization is required for sign-in.')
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

function checkCredentials({ clientId, clientSecret, clientAuthentication }: ProviderOptions): void {
  demand(isText(clientId), 'clientId is required.')
  demand(
    clientSecret === undefined || isText(clientSecret),
    'clientSecret must be a non-empty string. Leave it out for a public client.',
  )
  if (clientAuthentication === undefined) return
  const methods = Object.keys(AUTHENTICATION_METHODS)
  demand(
    methods.includes(clientAuthentication),
    `clientAuthentication must be one of: ${methods.join(', ')}.`,
  )
  demand(clientSecret, 'clientAuthentication needs a clientSecret.')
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
