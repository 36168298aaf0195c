import { claimBody, toClaimFields } from '../../management/servers/claim-object.ts'
import { scopeBody, toScopeFields } from '../../management/servers/scopes.ts'
import { serverBody, toServerFields } from '../../management/servers/server-input.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import type { ClaimConfig } from '../../provisioning/definitions/claim.ts'
import { type ScopeConfig, scopeDefinition } from '../../provisioning/definitions/scope.ts'
import { type ServerConfig, serverDefinition } from '../../provisioning/definitions/server.ts'
import { isSubject, USUAL_SUBJECTS } from '../../provisioning/servers/system-claims.ts'
import { PROFILES } from '../../registry/profiles.ts'
import { BUILT_IN_SCOPES } from '../../registry/scopes.ts'
import { DEFAULT_SERVER_ID, ORG_SERVER_ID } from '../../registry/servers.ts'
import { quote } from '../../text/quote.ts'
import { thinClaimNames } from '../../tokens/claims/user-claims.ts'
import { path } from '../management/api.ts'
import { subjectOf } from './leftovers.ts'
import type { OktaObject, Org } from './org.ts'
import { type Moved, readPolicies } from './policies.ts'
import { Salvage } from './salvage.ts'

const HARMLESS = /^(description|idTokenClaims\.\d+)$/

export async function readServers(org: Org, moved: Moved): Promise<ServerConfig[]> {
  const all = await org.listIfAllowed('Authorization servers', '/authorizationServers', {
    limit: 200,
  })
  const servers: ServerConfig[] = []
  for (const given of org.through('Authorization servers', all)) {
    const server = await org.leftovers.attempt(
      subjectOf('Authorization server', given),
      'Add it to grantor.yaml by hand.',
      () => toServer(org, given, moved),
    )
    if (server) servers.push(server)
  }
  const ids = [ORG_SERVER_ID, ...servers.map(({ id }) => id)]
  for (const server of servers) {
    server.trustedServers = server.trustedServers?.filter((id) => ids.includes(id))
  }
  // Left out, it would be made with a rule that admits every app.
  if (!ids.includes(DEFAULT_SERVER_ID)) servers.push({ id: DEFAULT_SERVER_ID, policies: [] })
  return servers
}

/** The issuer of the built-in server ends in `default`, whatever its id is. */
function idOf(server: OktaObject): string {
  const isBuiltIn = server.default === true || /\/oauth2\/default$/.test(String(server.issuer))
  return isBuiltIn ? DEFAULT_SERVER_ID : server.id
}

async function toServer(org: Org, given: OktaObject, moved: Moved): Promise<ServerConfig> {
  const at = path`/authorizationServers/${given.id}`
  const subject = subjectOf('Authorization server', given)
  const salvage = new Salvage(HARMLESS)
  const { issuerMode, ...fields } = toServerFields(salvage.fit(serverBody, given).output)
  const scopes = await readScopes(org, at)
  const base = salvage.fit(serverDefinition, { id: idOf(given), ...fields, scopes }).input
  const claims = await org.list(`${at}/claims`, {})
  const trusted = await org.listIfAllowed(subject, `${at}/associatedServers`, { trusted: true })
  const scopeNames = [...scopes, ...BUILT_IN_SCOPES].map(({ name }) => name)
  const { policies, bypassedRule } = await readPolicies(org, at, moved, scopeNames)
  if (bypassedRule !== undefined) {
    const rule = `The rule ${quote(bypassedRule)} does not count here`
    salvage.lose('policies', `${rule}, so later rules admit whom its hook may have refused.`)
  }
  const { input: server } = salvage.fit(serverDefinition, {
    ...base,
    claims: await toClaims(org, base, claims, moved, salvage),
    idTokenClaims: idTokenClaimsOf(base, claims),
    trustedServers: [...new Set([...(base.trustedServers ?? []), ...trusted.map(idOf)])],
    policies,
  })
  salvage.report(org.leftovers, subject)
  return { ...server, status: salvage.statusOf(given) }
}

async function readScopes(org: Org, at: string): Promise<ScopeConfig[]> {
  const scopes: ScopeConfig[] = []
  for (const given of await org.list(`${at}/scopes`)) {
    const builtIn = BUILT_IN_SCOPES.some(({ name }) => name === given.name)
    const isAdjusted = given.consent !== 'IMPLICIT' || given.default || given.optional
    // Okta's other system scopes open APIs of its own.
    if (given.system && !(builtIn && isAdjusted)) continue
    await org.leftovers.attempt(subjectOf('Scope', given), 'Give it another name.', () => {
      const scope = { id: given.id, ...toScopeFields(checked(scopeBody, given)) }
      checked(scopeDefinition, scope)
      scopes.push(scope)
    })
  }
  return scopes
}

async function toClaims(
  org: Org,
  server: ServerConfig,
  given: OktaObject[],
  { groups }: Moved,
  salvage: Salvage,
) {
  const claims: ClaimConfig[] = []
  const usualSubject = USUAL_SUBJECTS[PROFILES[server.profile ?? 'okta'].tokenShape]
  for (const claim of given.filter(({ valueType }) => valueType !== 'SYSTEM')) {
    const token = claim.claimType === 'RESOURCE' ? 'access' : 'id'
    const replacesSubject = isSubject({ name: String(claim.name), token })
    if (replacesSubject && claim.value === usualSubject) continue
    const fix = 'Write it anew in grantor.yaml, or add it by a token hook.'
    const added = await org.leftovers.attempt(subjectOf('Claim', claim), fix, () => {
      const body = checked(claimBody, claim)
      const fields = toClaimFields({ ...body, value: groups.inExpression(body.value ?? '') })
      const config = { id: claim.id, ...fields }
      checked(serverDefinition, { ...server, claims: [...claims, config] })
      claims.push(config)
      return config
    })
    if (replacesSubject && !added) salvage.lose('sub', 'Its expression was left out.')
  }
  return claims
}

function idTokenClaimsOf({ profile = 'okta' }: ServerConfig, claims: OktaObject[]) {
  const standard = claims.filter(({ valueType }) => valueType === 'SYSTEM')
  const always = standard.filter((claim) => claim.alwaysIncludeInToken).map(({ name }) => name)
  const usual = thinClaimNames(PROFILES[profile])
  const isUsual = standard.length === 0 || String(always.toSorted()) === String(usual.toSorted())
  return isUsual ? undefined : always
}
