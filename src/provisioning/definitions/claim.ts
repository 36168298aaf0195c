import { z } from 'zod'
import {
  compileExpression,
  compilePattern,
  ExpressionError,
} from '../../policy/expression/index.ts'
import type { Claim, ClaimSource, GroupFilter } from '../../registry/claims.ts'
import { isReservedFromClaims } from '../../tokens/claims/reserved.ts'
import { name, partId, reporter, status } from './fields.ts'

const FILTER_TYPES = ['matches', 'startsWith', 'equals', 'contains'] as const

/** Text that is compiled as it is saved, so that a mistake never waits for a sign-in. */
export function compiled(compile: (source: string) => unknown) {
  return z.string().superRefine((source, context) => {
    try {
      compile(source)
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error
      reporter(context)([], `At character ${error.position}: ${error.message}`)
    }
  })
}

const groupFilter = z
  .strictObject({
    matches: compiled(compilePattern).optional().describe('A pattern for the whole name.'),
    startsWith: name.optional().describe('The start of the name, in any letter case.'),
    equals: name.optional().describe('The whole name, in any letter case.'),
    contains: name.optional().describe('A part of the name, in any letter case.'),
    limit: z.int().min(1).max(10_000).default(100).describe('More matches fail the request.'),
  })
  .transform((given, context): GroupFilter => {
    const [filter, second] = FILTER_TYPES.flatMap((type) => {
      const value = given[type]
      return value === undefined ? [] : [{ type, value, limit: given.limit }]
    })
    if (filter && !second) return filter
    reporter(context)([], `Give exactly one of ${FILTER_TYPES.join(', ')}.`)
    return z.NEVER
  })

const source = {
  value: compiled(compileExpression).optional().describe('In the Okta Expression Language.'),
  groups: groupFilter.optional().describe("The names of the user's groups that pass this filter."),
}

function toSource(
  { value, groups }: { value?: string; groups?: GroupFilter },
  context: z.RefinementCtx,
): ClaimSource {
  if (value !== undefined && !groups) return { expression: value }
  if (value === undefined && groups) return { groups }
  reporter(context)([], 'Give either value or groups.')
  return z.NEVER
}

/** The reverse of `toSource`. */
export function sourceToConfig(source: ClaimSource) {
  if ('expression' in source) return { value: source.expression }
  const { type, value, limit } = source.groups
  return { groups: { [type]: value, limit } }
}

export const claimDefinition = z
  .strictObject({
    id: partId,
    name: name.describe(
      'Its name in the token. A claim named `sub` replaces that of access tokens.',
    ),
    status: status.describe('An inactive claim is left out of every token.'),
    token: z.enum(['access', 'id']).describe('An `id` claim is also returned by userinfo.'),
    ...source,
    scopes: z.array(z.string()).default([]).describe('Only when one of these scopes was granted.'),
    alwaysInclude: z.boolean().default(true).describe('When false, only userinfo has an id claim.'),
  })
  .transform((claim, context) => {
    const { id, name, status, token, scopes, alwaysInclude } = claim
    if (token === 'access' && !alwaysInclude) {
      reporter(context)(['alwaysInclude'], 'Only a claim with `token: id` can be left to userinfo.')
    }
    if (name === 'sub' && claim.groups) reporter(context)(['groups'], '`sub` needs a value.')
    return { id, name, status, token, source: toSource(claim, context), scopes, alwaysInclude }
  })

export const groupsClaimDefinition = z
  .strictObject({
    name: name
      .default('groups')
      .refine((text) => !isReservedFromClaims(text, 'id', 'okta'), 'This claim name is reserved.')
      .describe('Its name in the token.'),
    ...source,
  })
  .transform((claim, context): Claim => {
    const rest = { scopes: ['groups'], alwaysInclude: true }
    return { name: claim.name, token: 'id', source: toSource(claim, context), ...rest }
  })

export type ClaimConfig = z.input<typeof claimDefinition>
