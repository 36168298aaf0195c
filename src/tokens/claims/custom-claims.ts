import { Refusal } from '../../http/refusal.ts'
import {
  compileExpression,
  compilePattern,
  type ExpressionContext,
  ExpressionError,
} from '../../policy/expression/index.ts'
import type { Claim, GroupFilter } from '../../registry/claims.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'

type Reader = (context: ExpressionContext) => Json

/** A claim's object lives as long as the cache that loaded it, and so is compiled once. */
const readers = new WeakMap<Claim, Reader>()

/** The claims whose scope condition holds, with their values. An error refuses the request. */
export function customClaims(claims: Claim[], context: ExpressionContext): JsonObject {
  const values: JsonObject = {}
  for (const claim of claims) {
    if (!isGranted(claim, context.access.scope)) continue

    const value = evaluate(claim, context)
    if (claim.name === 'sub' && (typeof value !== 'string' || isEmpty(value))) {
      throw failure(claim, 'it must give a string that is not empty', {
        fix: 'Cover requests with no user too: (appuser != null) ? user.email : app.clientId',
      })
    }
    if (!isEmpty(value)) values[claim.name] = value
  }
  return values
}

export function isGranted(claim: Claim, scopes: readonly string[]): boolean {
  return claim.scopes.length === 0 || claim.scopes.some((scope) => scopes.includes(scope))
}

function evaluate(claim: Claim, context: ExpressionContext): Json {
  try {
    let read = readers.get(claim)
    if (!read) {
      read = readerFor(claim)
      readers.set(claim, read)
    }
    return read(context)
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error
    throw failure(claim, `at character ${error.position}: ${error.message.replace(/\.$/, '')}`, {
      fix: 'Correct the expression. `grantor explain` shows its result for a user.',
      position: error.position,
    })
  }
}

function readerFor(claim: Claim): Reader {
  if ('expression' in claim.source) {
    const expression = compileExpression(claim.source.expression)
    return (context) => expression.evaluate(context)
  }
  const { limit } = claim.source.groups
  const passes = groupNameTest(claim.source.groups)
  return ({ user }) => {
    const names = user?.groups.map((group) => group.name).filter(passes) ?? []
    if (names.length <= limit) return names
    throw failure(claim, `it matched ${names.length} groups, and its limit is ${limit}`, {
      fix: 'Narrow the filter, or raise `limit` in it.',
    })
  }
}

// As at Okta, only a pattern minds letter case.
export function groupNameTest({ type, value }: GroupFilter): (name: string) => boolean {
  if (type === 'matches') {
    const pattern = compilePattern(value)
    return (name) => pattern.matches(name)
  }
  const wanted = value.toLowerCase()
  if (type === 'startsWith') return (name) => name.toLowerCase().startsWith(wanted)
  if (type === 'contains') return (name) => name.toLowerCase().includes(wanted)
  return (name) => name.toLowerCase() === wanted
}

function isEmpty(value: Json): boolean {
  if (typeof value === 'string') return value.trim() === ''
  return value === null || (Array.isArray(value) && value.length === 0)
}

function failure(
  claim: Claim,
  problem: string,
  { fix, ...place }: { fix: string; position?: number },
): Refusal {
  return new Refusal('server_error', 'A claim could not be evaluated. The server log names it.', {
    // Okta's status for a claim that fails.
    status: 400,
    cause: `The claim ${quote(claim.name)} failed: ${problem}.`,
    fix,
    facts: { claim: claim.name, ...place },
  })
}
