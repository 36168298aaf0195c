import { compileExpression, ExpressionError } from '../../../policy/expression/index.ts'
import { useRefusal } from '../../parts/form.tsx'

/** An expression, with the character at fault marked. The first is 1. */
export function Mistake({ source, position }: { source: string; position: number }) {
  const [character = ' ', ...rest] = source.slice(position - 1)
  return (
    <code class="listing">
      {source.slice(0, position - 1)}
      <mark>{character}</mark>
      {rest.join('')}
    </code>
  )
}

/** Of the expression in a form that was refused. */
export function SyntaxMistake() {
  const { sent, problem } = useRefusal('value')
  const source = sent?.text('value')
  if (!problem || !source) return null
  try {
    compileExpression(source)
    return null
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error
    return <Mistake source={source} position={error.position} />
  }
}
