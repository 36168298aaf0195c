import type { Json } from '../../store/json.ts'
import { Budget } from './budget.ts'
import { type ExpressionContext, ROOTS } from './context.ts'
import type { SizedPattern } from './pattern.ts'

/** The state of one evaluation, as one part of the expression sees it. */
export interface Scope {
  readonly context: ExpressionContext
  readonly budget: Budget
  /** The roots read so far. */
  readonly roots: Map<string, Json>
  /** The computed patterns compiled so far, so that a loop pays for each only once. */
  readonly patterns: Map<string, SizedPattern>
  /** The current item of a projection. */
  readonly item: Json
  /** The current group of a quoted expression. */
  readonly group: Json
}

export type Evaluator<T = Json> = (scope: Scope) => T

export function createScope(context: ExpressionContext): Scope {
  return {
    context,
    budget: new Budget(),
    roots: new Map(),
    patterns: new Map(),
    item: null,
    group: null,
  }
}

export function readRoot({ roots, context }: Scope, name: string): Json {
  if (!roots.has(name)) roots.set(name, ROOTS.get(name)?.(context) ?? null)
  return roots.get(name) ?? null
}
