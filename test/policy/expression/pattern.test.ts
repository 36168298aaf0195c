import { expect, test } from 'vitest'
import { compilePattern } from '../../../src/policy/expression/index.ts'
import { thrownBy } from './fixtures.ts'

test.each([
  ['IT-.*', 'IT-Ops', true],
  ['IT', 'IT-Ops', false],
  ['Ops', 'IT-Ops', false],
  ['IT|IT-Ops', 'IT-Ops', true],
  ['^IT-\\w+$', 'IT-Ops', true],
  ['it-.*', 'IT-Ops', false],
  ['(?i)it-.*', 'IT-Ops', true],
  ['\\pL+', 'Økonomi', true],
  ['', '', true],
])('%j against %j is %j', (source, text, result) => {
  expect(compilePattern(source).matches(text)).toBe(result)
})

test.each(['', 'Everyone', '😀', 'a\nb', 'a\n', 'a\rb', '\u2028', '\ud800'])(
  'the shortcut for ".*" agrees with the engine on %j',
  (text) => expect(compilePattern('.*').matches(text)).toBe(compilePattern('(.*)').matches(text)),
)

test.each(['(a+)+b', '(a|aa)*b', '(.*a){20}b'])('%s does not backtrack', (source) => {
  expect(compilePattern(source).matches('a'.repeat(50_000))).toBe(false)
})

test.each([
  ['an open group', '(', 'not valid RE2'],
  ['a glob', '*', 'not valid RE2'],
  ['a lookahead', '(?!a).*', 'not valid RE2'],
  ['a backreference', '(a)\\1', 'not valid RE2'],
  ['a long source', 'a'.repeat(1025), 'longer than 1024 characters'],
  ['a large program', '.{1000}.{1000}', 'more than 2000 instructions'],
])('refuses %s', (_, source, words) => {
  const error = thrownBy(() => compilePattern(source))
  expect(error).toEqual({ message: expect.stringContaining(words), position: 1 })
})
