import fc from 'fast-check'
import { expect } from 'vitest'
import { compilePattern, ExpressionError } from '../../src/policy/expression/index.ts'
import {
  damagedSource,
  grammaticalSource,
  profileValue,
  tokenSoup,
} from '../policy/expression/arbitraries.ts'
import { expectContained } from '../policy/expression/containment.ts'
import { soup } from './soup.ts'

const PATTERN_PIECES = [
  ...'()[]{}|*+?.^$\\-,a1',
  ...[
    '(?i)',
    '(?:',
    '(?P<n>',
    '(?<n>',
    '{1000}',
    '{0,',
    '\\p{L}',
    '\\Q',
    '\\E',
    '\\x{',
    '[:alpha:]',
  ],
]

export const expressions = {
  'an expression gives plain JSON or an ExpressionError': fc.property(
    fc.oneof(grammaticalSource, damagedSource, tokenSoup),
    profileValue,
    (source, value) => void expectContained(source, value),
  ),

  'a pattern matches, fails to, or is refused': fc.property(
    soup(PATTERN_PIECES),
    fc.string({ unit: 'binary' }),
    (source, text) => {
      let result
      try {
        result = compilePattern(source).matches(text)
      } catch (error) {
        if (error instanceof ExpressionError) return
        throw error
      }
      expect(result).toBeTypeOf('boolean')
    },
  ),
}
