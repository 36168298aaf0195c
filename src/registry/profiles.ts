import type { ErrorCode } from '../http/refusal.ts'

interface ErrorChoice {
  code: ErrorCode
  status: number
}

/** Every point on which Okta and the RFCs can't both be met. */
export interface Profile {
  /** `okta`: Okta's claims and a header without `typ`. `standard`: RFC 9068 and OIDC Core. */
  tokenShape: 'okta' | 'standard'
  requiresState: boolean
  /** Whether a signed CIBA request must have `exp`, `iat`, `nbf` and `jti`. */
  requiresCibaClaims: boolean
  /** Whether a POST's parameters, secrets included, are also read from its query string. */
  readsQueryOfPost: boolean
  /** Whether a token request that comes from a web page must use PKCE, whatever the client. */
  requiresPkceOfBrowsers: boolean
  /** RFC 9700 §4.14.2: a public client's refresh tokens rotate, whatever its setting. */
  rotatesPublicRefreshTokens: boolean
  /** RFC 6750 §3.1 wants no error code when a request has no token at all. */
  namesMissingBearerToken: boolean
  /** RFC 9700 §2.4 forbids it. The direct grants, in which an app sees codes, go with it. */
  servesPasswordGrant: boolean
  /** Okta ignores the proof of a client that is not set to DPoP, and its Node SDK counts on that. */
  heedsEveryDpopProof: boolean
  /** RFC 9449 §5 binds only a public client's refresh tokens to its DPoP key. */
  bindsEveryRefreshToken: boolean
  /** The `claims` parameter of OIDC Core §5.5. An app that counts on it would not run at Okta. */
  readsClaimsParameter: boolean
  /** Whether discovery names the management API's /oauth2/v1/clients, as Okta's does. */
  advertisesClientsApi: boolean
  errors: {
    unknownClient: ErrorChoice
    twoAuthMethods: ErrorChoice
    noPolicy: ErrorChoice
    /** A refresh asks for a scope that was not granted. */
    widerScope: ErrorChoice
    /** A code or refresh token is taken to another server. */
    otherServer: ErrorChoice
    /** Client credentials ask for a scope that needs consent. */
    needsUser: ErrorChoice
    /** A PKCE challenge without a verifier, or the reverse. */
    halfPkce: ErrorChoice
    /** A code or refresh token is bound to another DPoP key. */
    otherKey: ErrorChoice
    /** A token exchange presents a token of a server that is not trusted. */
    untrustedServer: ErrorChoice
  }
}

export const PROFILES = {
  okta: {
    tokenShape: 'okta',
    requiresState: true,
    requiresCibaClaims: false,
    readsQueryOfPost: true,
    requiresPkceOfBrowsers: true,
    rotatesPublicRefreshTokens: false,
    namesMissingBearerToken: true,
    servesPasswordGrant: true,
    heedsEveryDpopProof: false,
    bindsEveryRefreshToken: true,
    advertisesClientsApi: true,
    readsClaimsParameter: false,
    errors: {
      unknownClient: { code: 'invalid_client', status: 400 },
      twoAuthMethods: { code: 'invalid_request', status: 401 },
      noPolicy: { code: 'access_denied', status: 401 },
      widerScope: { code: 'access_denied', status: 400 },
      otherServer: { code: 'invalid_request', status: 400 },
      needsUser: { code: 'consent_required', status: 400 },
      halfPkce: { code: 'invalid_request', status: 400 },
      otherKey: { code: 'invalid_dpop_proof', status: 400 },
      untrustedServer: { code: 'access_denied', status: 403 },
    },
  },
  standard: {
    tokenShape: 'standard',
    requiresState: false,
    requiresCibaClaims: true,
    readsQueryOfPost: false,
    requiresPkceOfBrowsers: false,
    rotatesPublicRefreshTokens: true,
    namesMissingBearerToken: false,
    servesPasswordGrant: false,
    heedsEveryDpopProof: true,
    bindsEveryRefreshToken: false,
    advertisesClientsApi: false,
    readsClaimsParameter: true,
    errors: {
      unknownClient: { code: 'invalid_client', status: 401 },
      twoAuthMethods: { code: 'invalid_request', status: 400 },
      noPolicy: { code: 'access_denied', status: 400 },
      widerScope: { code: 'invalid_scope', status: 400 },
      otherServer: { code: 'invalid_grant', status: 400 },
      needsUser: { code: 'invalid_scope', status: 400 },
      halfPkce: { code: 'invalid_grant', status: 400 },
      otherKey: { code: 'invalid_grant', status: 400 },
      untrustedServer: { code: 'invalid_request', status: 400 },
    },
  },
} satisfies Record<string, Profile>

export type ProfileName = keyof typeof PROFILES
