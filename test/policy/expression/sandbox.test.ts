import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  damagedSource,
  grammaticalSource,
  HOST_NAMES,
  profileValue,
  tokenSoup,
} from './arbitraries.ts'
import { expectContained } from './containment.ts'
import { annContext, evaluate, failure } from './fixtures.ts'

const RUNS = { seed: 1, numRuns: 2000 }

function hostPrototypes() {
  return [Object, Array, String, Function].map(({ prototype }) =>
    Reflect.ownKeys(prototype).map((key) => [key, Object.getOwnPropertyDescriptor(prototype, key)]),
  )
}

describe('any source gives plain JSON or an ExpressionError, and changes nothing', () => {
  // The last column keeps a generator honest: some of its sources must get past the checks.
  test.each([
    ['random text', fc.oneof(fc.string(), fc.string({ unit: 'binary' })), 0],
    ['random tokens', tokenSoup, 20],
    ['grammatical expressions', grammaticalSource, 600],
    ['damaged expressions', damagedSource, 50],
  ])('%s', (_, sources, leastValues) => {
    const prototypes = hostPrototypes()
    let values = 0
    const property = fc.property(sources, profileValue, (source, fuzz) => {
      if (expectContained(source, fuzz)) values++
    })
    fc.assert(property, RUNS)
    expect(hostPrototypes()).toEqual(prototypes)
    expect(values).toBeGreaterThanOrEqual(leastValues)
  })
})

test('any profile value comes back unchanged', () => {
  const property = fc.property(profileValue, (fuzz) => {
    expect(JSON.stringify(evaluate('user.fuzz', annContext({ fuzz })))).toBe(JSON.stringify(fuzz))
  })
  fc.assert(property, RUNS)
})

describe.each(HOST_NAMES)('%s', (name) => {
  test.each(['user', 'user.profile', 'appuser', 'app', 'access', '{:}'])('is not on %s', (map) => {
    const source = `{${map}.${name}, ${map}["${name}"], {${map}}.![${name}][0]}`
    expect(evaluate(source)).toEqual([null, null, null])
  })

  test.each(['"a"', '{1}', '(1)', 'true'])('cannot be read from %s', (value) => {
    expect(failure(`${value}.${name}`).message).toContain('Cannot read an attribute')
  })

  test('is an ordinary key in a map', () => {
    const result = evaluate(`{"${name}": {polluted: true}}`)
    expect(Object.entries(result)).toEqual([[name, { polluted: true }]])
    expect(result.polluted).toBeUndefined()
    expect(evaluate(`{"${name}": {polluted: true}}.polluted`)).toBeNull()
  })
})
