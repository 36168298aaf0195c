import type { Json, JsonObject } from '../../store/json.ts'
import type { ExpressionContext } from './context.ts'
import { at, ExpressionError } from './errors.ts'
import { buildEvaluator } from './interpreter.ts'
import { type Surroundings, TOP_LEVEL } from './names.ts'
import { createScope } from './scope.ts'
import { parse } from './syntax/parser.ts'
import { copyValue } from './values.ts'

const MAX_LENGTH = 1024

export interface Expression {
  /**
   * Gives plain JSON that shares nothing with the context.
   * @throws ExpressionError for a value of the wrong type or an exhausted budget.
   */
  evaluate(context: ExpressionContext): Json
}

/**
 * Parses and checks an expression in Okta Expression Language, once for any number of evaluations.
 * @throws ExpressionError for a mistake that shows without a context.
 */
export function compileExpression(source: string): Expression {
  return compile(source, TOP_LEVEL)
}

const NO_REQUEST = {
  app: { id: '', clientId: '', profile: {} },
  org: { name: '', subDomain: '' },
  access: { scope: [] },
}

/** As `compileExpression`, for one that reads only what an identity provider says of a user. */
export function compileMapping(source: string) {
  const { evaluate } = compile(source, { mapping: true })
  return {
    evaluate: (known: { idpuser: JsonObject; now: number }) =>
      evaluate({ ...NO_REQUEST, ...known }),
  }
}

function compile(source: string, surroundings: Surroundings): Expression {
  if (source.length > MAX_LENGTH) {
    const message = `The expression is longer than ${MAX_LENGTH} characters.`
    throw new ExpressionError(message, MAX_LENGTH + 1)
  }
  const tree = parse({ text: source, positionAt: (offset) => offset + 1 })
  const evaluator = buildEvaluator(tree, surroundings)
  return {
    evaluate(context) {
      const scope = createScope(context)
      return at(tree.position, () => copyValue(evaluator(scope), scope.budget))
    },
  }
}
