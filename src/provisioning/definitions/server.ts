import { z } from 'zod'
import { SIGNING_ALGORITHMS } from '../../keys/signing-key.ts'
import { PROFILES } from '../../registry/profiles.ts'
import { BUILT_IN_SCOPES } from '../../registry/scopes.ts'
import { DEFAULT_SERVER_ID, ORG_SERVER_ID } from '../../registry/servers.ts'
import { quote } from '../../text/quote.ts'
import { didYouMean } from '../../text/spelling.ts'
import { isReservedFromClaims } from '../../tokens/claims/reserved.ts'
import { claimDefinition } from './claim.ts'
import { name, type Path, reporter, uniqueBy } from './fields.ts'
import { policyDefinition } from './policy.ts'

const scopeName = z
  .string()
  // RFC 6749 §3.3
  .regex(
    /^[\x21\x23-\x5b\x5d-\x7e]{1,255}$/,
    'Must be ASCII without spaces, quotes or backslashes.',
  )
  .refine((text) => !/^(\*|okta|okta[.:].*)$/.test(text), 'This scope name is reserved.')
  .refine((text) => !(text.includes('<') && text.includes('>')), 'Must not hold both < and >.')

const scopeDefinition = z
  .strictObject({
    name: scopeName.describe('A built-in name, such as email, adjusts that scope.'),
    displayName: name.optional().describe('What the consent page calls it.'),
    description: z.string().max(1024).optional().describe('Shown under the display name.'),
    consent: z
      .enum(['implicit', 'required', 'flexible'])
      .default('implicit')
      .describe('`flexible` is `required`, but client credentials may have the scope too.'),
    optional: z.boolean().default(false).describe('The user may untick it on the consent page.'),
    default: z.boolean().default(false).describe('Given to a request that names no scope.'),
    publish: z.boolean().default(false).describe('Listed in the discovery documents.'),
  })
  .refine((scope) => !(scope.name === 'openid' && scope.optional), {
    path: ['optional'],
    error: 'openid cannot be optional.',
  })

const fields = z.strictObject({
  id: z
    .string()
    .regex(/^[\w-]{1,64}$/, 'Must be 1 to 64 letters, digits, dashes or underscores.')
    .refine((id) => id !== 'v1' && id !== ORG_SERVER_ID, 'This id is taken by the org server.')
    .describe('The issuer is URL/oauth2/ID.'),
  name: name.optional(),
  audience: name
    .optional()
    .describe('The `aud` of access tokens. Only `default` may leave it out.'),
  profile: z
    .enum(['okta', 'standard'])
    .default('okta')
    .describe("Okta's token shapes and errors, or those of the RFCs."),
  signingAlgorithm: z.enum(SIGNING_ALGORITHMS).default('RS256'),
  scopes: z.array(scopeDefinition).superRefine(uniqueBy('name')).default([]),
  claims: z.array(claimDefinition).default([]),
  hook: name.optional().describe('The token hook for every rule that names none.'),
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
type Report = ReturnType<typeof reporter>

function checkScopeReferences(server: Fields, report: Report): void {
  const known = [...server.scopes, ...BUILT_IN_SCOPES].map((scope) => scope.name)
  const check = (scopes: string[] = [], path: Path) => {
    for (const [index, scope] of scopes.entries()) {
      if (known.includes(scope)) continue
      const hint = scope === '*' ? ' Leave the key out for all scopes.' : didYouMean(scope, known)
      report([...path, 'scopes', index], `This server has no scope ${quote(scope)}.${hint}`)
    }
  }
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
  checkScopeReferences(server, report)
  checkClaimNames(server, report)
  return { ...server, name: server.name ?? server.id, audience: server.audience ?? 'api://default' }
})

export type ServerDefinition = z.output<typeof serverDefinition>
