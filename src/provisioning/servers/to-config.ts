import {
  DEFAULT_LIFETIMES,
  type Lifetimes,
  type Policy,
  type Reference,
  type Rule,
} from '../../registry/policies.ts'
import {
  DEFAULT_KEY_ROTATION,
  type KeyRotation,
  type SelfRegistrationSettings,
  type ServerClaim,
  type ServerScope,
  type ServerSettings,
  usualId,
} from '../../registry/server-settings.ts'
import { formatDuration } from '../../time/duration.ts'
import type { ClaimConfig } from '../definitions/claim.ts'
import { sourceToConfig } from '../definitions/claim.ts'
import { orNone, unlessEmpty } from '../definitions/fields.ts'
import type { PolicyConfig, RuleConfig } from '../definitions/policy.ts'
import type { ScopeConfig } from '../definitions/scope.ts'
import type { ServerConfig } from '../definitions/server.ts'

/** A server as an entry of `authorizationServers`, less the keys that have their defaults. */
export function serverToConfig(server: ServerSettings & { id: string }): ServerConfig {
  const { id } = server
  return {
    id,
    name: unless(id, server.name),
    description: server.description,
    status: unless('active', server.status),
    audience: server.audience,
    resources: server.resources,
    selfRegistration: server.selfRegistration && selfRegistrationToConfig(server.selfRegistration),
    profile: unless('okta', server.profile),
    signingAlgorithm: unless('RS256', server.signingAlgorithm),
    keyRotation: unless(formatRotation(DEFAULT_KEY_ROTATION), formatRotation(server.keyRotation)),
    idTokenClaims: server.idTokenClaims,
    trustedServers: unlessEmpty(server.trustedServers),
    scopes: unlessEmpty(server.scopes.map((scope) => scopeToConfig(id, scope))),
    claims: unlessEmpty(server.claims.map((claim) => claimToConfig(id, claim))),
    policies: server.policies.map((policy) => policyToConfig(id, policy)),
  }
}

export function formatRotation(rotation: KeyRotation): string {
  return rotation === 'manual' ? rotation : formatDuration(rotation)
}

export function selfRegistrationToConfig(settings: SelfRegistrationSettings) {
  return {
    ...settings,
    initialAccessTokens: unlessEmpty(settings.initialAccessTokens),
    unusedLifetime: formatDuration(settings.unusedLifetime),
  }
}

function scopeToConfig(serverId: string, scope: ServerScope): ScopeConfig {
  return {
    id: unless(usualId.scope(serverId, scope), scope.id),
    name: scope.name,
    displayName: scope.displayName,
    description: scope.description,
    consent: unless('implicit', scope.consent),
    optional: unless(false, scope.optional),
    default: unless(false, scope.default),
    publish: unless(false, scope.publish),
  }
}

function claimToConfig(serverId: string, claim: ServerClaim): ClaimConfig {
  return {
    id: unless(usualId.claim(serverId, claim), claim.id),
    name: claim.name,
    status: unless('active', claim.status),
    token: claim.token,
    ...sourceToConfig(claim.source),
    scopes: unlessEmpty(claim.scopes),
    alwaysInclude: unless(true, claim.alwaysInclude),
  }
}

function policyToConfig(serverId: string, policy: Policy): PolicyConfig {
  return {
    id: unless(usualId.policy(serverId, policy), policy.id),
    name: policy.name,
    description: policy.description,
    status: unless('active', policy.status),
    clients: orNone(policy.clients),
    rules: policy.rules.map((rule) => ruleToConfig(rule, usualId.rule(serverId, policy, rule))),
  }
}

function ruleToConfig(rule: Rule, idByName: string): RuleConfig {
  const names = (references?: Reference[]) => references?.map(({ name }) => name)
  const lifetime = (key: keyof Lifetimes) => {
    const value = unless(DEFAULT_LIFETIMES[key], rule[key])
    return value ? formatDuration(value) : undefined
  }
  return {
    id: unless(idByName, rule.id),
    name: rule.name,
    status: unless('active', rule.status),
    users: orNone(names(rule.users)),
    groups: names(rule.groups),
    excludeUsers: names(rule.excludeUsers),
    excludeGroups: names(rule.excludeGroups),
    grantTypes: rule.grantTypes as RuleConfig['grantTypes'],
    scopes: orNone(rule.scopes),
    accessTokenLifetime: lifetime('accessTokenLifetime'),
    refreshTokenLifetime: lifetime('refreshTokenLifetime'),
    refreshTokenIdleTimeout: lifetime('refreshTokenIdleTimeout'),
    hook: rule.hook?.name,
  }
}

function unless<Value>(usual: NoInfer<Value>, value: Value): Value | undefined {
  return value === usual ? undefined : value
}
