import type { ResponsePart } from '../registry/clients.ts'
import type { NamedClaims } from '../tokens/claims/named-claims.ts'
import type { Demand } from './steps.ts'

/** What a client asks of a user. It has passed every check that needs no user. */
export interface UserRequest extends Pick<Demand, 'acrValues' | 'enroll'> {
  serverId: string
  clientId: string
  /** Left out when the client asked for the default scopes. */
  scopes?: string[]
  /** Left out when the client named none. */
  resources?: string[]
  namedClaims?: NamedClaims
  /** The policy must admit each. The first names the grant. */
  grantTypes: [string, ...string[]]
  /** `confirm`: the user is asked even when no scope needs their consent. */
  prompt: ('none' | 'login' | 'consent' | 'confirm')[]
  /** In milliseconds. */
  maxAge?: number
  loginHint?: string
  /** `idp` and `idp_scope`: the user signs in there, and sees no page of ours first. */
  provider?: { id: string; scopes?: string[] }
  display?: string
  /** The subject of `id_token_hint` or `claims`, or the user of a CIBA request: nobody else will do. */
  expectedUserId?: string
}

/** Where and how the answer to an authorization request goes. The URI is a registered one. */
export interface Callback {
  redirectUri: string
  responseMode: string
  state?: string
}

/** A request whose answer goes back through the browser. */
export interface AuthorizationRequest extends UserRequest, Callback {
  /** Empty for `response_type=none`. */
  responseType: ResponsePart[]
  nonce?: string
  codeChallenge?: string
  /** The DPoP key that the code is bound to. */
  keyThumbprint?: string
}

/** A request whose answer a device polls for. With CIBA it has no user code, and expects a user. */
export interface DeviceRequest extends UserRequest {
  device: { hash: string; sealedUserCode?: string; bindingMessage?: string }
}

export type WaitingRequest = AuthorizationRequest | DeviceRequest

/** A sign-in for one of our own pages, with no client behind it. */
export interface OwnPageRequest extends Pick<Demand, 'enroll' | 'isFresh'> {
  /** The path to go to afterwards. */
  ownPage: string
}

export function demandOf({ acrValues, enroll, isFresh }: Demand): Demand {
  return { acrValues, enroll, isFresh }
}

/** What reaches the authorization endpoint, directly or by way of a `request_uri`. */
export interface Arrival {
  request: AuthorizationRequest
  sessionToken?: string
}
