import { z } from 'zod'
import { SIGNING_ALGORITHMS } from '../../keys/signing-key.ts'
import { PROFILES } from '../../registry/profiles.ts'
import { BUILT_IN_SCOPES } from '../../registry/scopes.ts'
import { DEFAULT_KEY_ROTATION } from '../../registry/server-settings.ts'
import { DEFAULT_SERVER_ID, ORG_SERVER_ID } from '../../registry/servers.ts'
import { quote } from '../../text/quote.ts'
import { firstHints } from '../../text/spelling.ts'
import { DAY } from '../../time/clock.ts'
import { formatDuration } from '../../time/duration.ts'
import { isReservedFromClaims } from '../../tokens/claims/reserved.ts'
import { userClaimNames } from '../../tokens/claims/user-claims.ts'
import { claimDefinition } from './claim.ts'
import type { Report } from './fields.ts'
import {
  description,
  duration,
  FIVE_YEARS,
  name,
  type Path,
  plainId,
  reporter,
  status,
  uniqueBy,
} from './fields.ts'
import { policyDefinition } from './policy.ts'
import { scopeDefinition } from './scope.ts'
import { resourceDefinition, selfRegistrationDefinition } from './self-registration.ts'

const keyRotation = z
  .union([z.literal('manual'), duration(DAY, FIVE_YEARS)], {
    error: 'Must be a duration, such as 90d, or manual.',
  })
  .prefault(formatDuration(DEFAULT_KEY_ROTATION))
  .describe('How long a key signs, from 1d, or `manual`.')

export const orgServerDefinition = z
  .strictObject({ keyRotation })
  .describe('The server whose issuer is the URL itself.')

const fields = z.strictObject({
  id: plainId
    .refine((id) => id !== 'v1' && id !== ORG_SERVER_ID, 'This id is taken by the org server.')
    .describe('The issuer is URL/oauth2/ID. `org` and `v1` are taken.'),
  name: name.optional().describe('For the console and the audit log. Left out: the id.'),
  description,
  status: status.describe('An inactive server serves nothing, and its tokens end.'),
  audience: name
    .optional()
    .describe('The `aud` of access tokens. Only `default` may leave it out, for api://default.'),
  resources: z
    .array(resourceDefinition)
    .min(1)
    .max(1000)
    .optional()
    .describe('The APIs that a client may name in `resource`, which then becomes the `aud`.'),
  selfRegistration: selfRegistrationDefinition
    .optional()
    .describe('Lets in clients that you have not set up, such as those of MCP.'),
  profile: z
    .enum(['okta', 'standard'])
    .default('okta')
    .describe("Okta's token shapes and errors, or those of the RFCs."),
  signingAlgorithm: z
    .enum(SIGNING_ALGORITHMS)
    .default('RS256')
    .describe("Okta's SDKs accept only RS256."),
  keyRotation,
  scopes: z
    .array(scopeDefinition)
    .superRefine(uniqueBy('name'))
    .default([])
    .describe('Its own scopes. Those of OpenID Connect are built in.'),
  claims: z.array(claimDefinition).default([]).describe('What it adds to tokens.'),
  idTokenClaims: z
    .array(z.enum(userClaimNames(PROFILES.standard)))
    .optional()
    .describe('The standard claims that an ID token has even when userinfo could be asked.'),
  hook: name.optional().describe('The name of the token hook for every rule that names none.'),
  trustedServers: z
    .array(z.string())
    .default([])
    .describe('Ids of the servers, `org` among them, whose tokens may be exchanged here.'),
  policies: z
    .array(policyDefinition)
    .superRefine(uniqueBy('name'))
    .prefault([{ name: 'Default policy', rules: [{ name: 'Default rule' }] }])
    .describe('In order. Left out: one rule allows every client its own grant types.'),
})

type Fields = z.output<typeof fields>
function checkScopeReferences(server: Fields, report: Report): void {
  const known = new Set([...server.scopes, ...BUILT_IN_SCOPES].map((scope) => scope.name))
  const didYouMean = firstHints()
  const check = (scopes: string[] = [], path: Path) => {
    for (const [index, scope] of scopes.entries()) {
      if (known.has(scope)) continue
      const hint =
        scope === '*' && path[0] !== 'selfRegistration'
          ? ' Leave the key out for all scopes.'
          : didYouMean(scope, known)
      report([...path, 'scopes', index], `This server has no scope ${quote(scope)}.${hint}`)
    }
  }
  check(server.selfRegistration?.scopes, ['selfRegistration'])
  for (const [index, claim] of server.claims.entries()) check(claim.scopes, ['claims', index])
  for (const [policyIndex, { rules }] of server.policies.entries()) {
    for (const [index, rule] of rules.entries()) {
      check(rule.scopes, ['policies', policyIndex, 'rules', index])
    }
  }
}

function checkClaimNames({ claims, profile }: Fields, report: Report): void {
  for (const [index, { name, token }] of claims.entries()) {
    const path = ['claims', index, 'name']
    if (isReservedFromClaims(name, token, PROFILES[profile].tokenShape)) {
      report(path, `The server sets ${quote(name)} in the ${token} token itself.`)
    } else if (claims.findIndex((other) => other.name === name && other.token === token) < index) {
      report(path, `The ${token} token has this claim twice.`)
    }
  }
}

export const serverDefinition = fields.transform((server, context) => {
  const report = reporter(context)
  if (server.audience === undefined && server.id !== DEFAULT_SERVER_ID) {
    report(['audience'], 'This key is missing.')
  }
  for (const key of ['resources', 'selfRegistration'] as const) {
    if (server[key] && server.profile !== 'standard') report([key], 'Needs `profile: standard`.')
  }
  checkScopeReferences(server, report)
  checkClaimNames(server, report)
  return { ...server, name: server.name ?? server.id, audience: server.audience ?? 'api://default' }
})

export type ServerDefinition = z.output<typeof serverDefinition>
export type ServerConfig = z.input<typeof serverDefinition>
