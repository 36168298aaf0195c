import type { SigningAlgorithm } from '../keys/signing-key.ts'
import { idFromNames } from '../secrets/ids.ts'
import { DAY } from '../time/clock.ts'
import type { Claim } from './claims.ts'
import type { Policy, Status } from './policies.ts'
import type { ProfileName } from './profiles.ts'
import { BUILT_IN_SCOPES, type Scope } from './scopes.ts'

/** How long a key signs before the next takes over, or `manual` for until it is told to. */
export type KeyRotation = number | 'manual'

export const DEFAULT_KEY_ROTATION = 90 * DAY

/** Okta's choice among an org's domains. Grantor has one URL, so it changes nothing. */
export const ISSUER_MODES = ['ORG_URL', 'CUSTOM_URL', 'DYNAMIC'] as const

export interface ServerScope extends Scope {
  id: string
}

export interface ServerClaim extends Claim {
  id: string
  status: Status
}

/** The terms for clients that the operator has not set up. */
export interface SelfRegistrationSettings {
  scopes: string[]
  endpoint: 'closed' | 'open' | 'token'
  /** Hashed. */
  initialAccessTokens: string[]
  metadataDocuments: boolean
  maxClients: number
  unusedLifetime: number
}

/** A custom server's document. Its scopes, claims, policies and rules are its parts. */
export interface ServerSettings {
  name: string
  description?: string
  status: Status
  audience: string
  /** What a client may name in place of the audience (RFC 8707). */
  resources?: string[]
  selfRegistration?: SelfRegistrationSettings
  issuerMode?: (typeof ISSUER_MODES)[number]
  profile: ProfileName
  signingAlgorithm: SigningAlgorithm
  keyRotation: KeyRotation
  /** A built-in scope is here only when it was adjusted. */
  scopes: ServerScope[]
  claims: ServerClaim[]
  /** The standard claims of an ID token that comes with an access token. Default: the profile's. */
  idTokenClaims?: string[]
  policies: Policy[]
  /** The servers whose tokens may be exchanged here. */
  trustedServers: string[]
}

/** A time that is missing is the one at which the server was made. */
export interface PartTimes {
  id: string
  createdAt?: number
  updatedAt: number
}

export interface StoredServer extends ServerSettings {
  id: string
  partTimes: PartTimes[]
}

type Named = { name: string }

/** The id of a part that was given none. */
export const usualId = {
  scope: (serverId: string, { name }: Named) => idFromNames('scope', serverId, name),
  claim: (serverId: string, { token, name }: Named & { token: string }) =>
    idFromNames('claim', serverId, token, name),
  policy: (serverId: string, { name }: Named) => idFromNames('policy', serverId, name),
  rule: (serverId: string, policy: Named, { name }: Named) =>
    idFromNames('rule', serverId, policy.name, name),
}

/** Fills in the members that older documents lack. */
export function parseServer(id: string, document: string): StoredServer {
  const stored = JSON.parse(document)
  const active = <Part extends object>(part: Part) => ({ status: 'active', ...part })
  return {
    keyRotation: DEFAULT_KEY_ROTATION,
    partTimes: [],
    ...active(stored),
    id,
    scopes: stored.scopes.map((scope: Scope) => ({ id: usualId.scope(id, scope), ...scope })),
    claims: stored.claims.map((claim: Claim) => active({ id: usualId.claim(id, claim), ...claim })),
    policies: stored.policies.map((policy: Policy) =>
      active({ ...policy, rules: policy.rules.map(active) }),
    ),
  }
}

/** The server's own scopes and the built-in ones. */
export function scopesOfServer({ id, scopes: listed }: StoredServer): ServerScope[] {
  const scopes = new Map(listed.map((scope) => [scope.name, scope]))
  for (const scope of BUILT_IN_SCOPES) {
    const adjusted = scopes.get(scope.name) ?? { ...scope, id: usualId.scope(id, scope) }
    const displayName = adjusted.displayName ?? scope.displayName
    scopes.set(scope.name, { ...adjusted, displayName, publish: true })
  }
  return [...scopes.values()]
}
