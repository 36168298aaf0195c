export { compileExpression, compileMapping, type Expression } from './compile.ts'
export type { ExpressionContext, ExpressionGroup } from './context.ts'
export { ExpressionError } from './errors.ts'
export { compilePattern, type Pattern } from './pattern.ts'
