import { expect } from 'vitest'
import { ExpressionError } from '../../../src/policy/expression/index.ts'
import { annContext, evaluate } from './fixtures.ts'

/** Checks that a value is plain JSON, then writes into every list and map in it. */
function checkAndScribble(value) {
  if (value === null || ['string', 'boolean'].includes(typeof value)) return
  if (Number.isFinite(value)) return
  expect(typeof value).toBe('object')
  expect(Object.getPrototypeOf(value)).toBe(
    Array.isArray(value) ? Array.prototype : Object.prototype,
  )
  for (const child of Object.values(value)) checkAndScribble(child)
  value[0] = 'scribbled'
}

/** Runs one source, and says whether it gave a value. */
export function expectContained(source, fuzz) {
  const context = annContext({ fuzz })
  const before = JSON.stringify(context)
  let gaveValue = true
  try {
    checkAndScribble(evaluate(source, context))
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error
    expect(error.position).toBeGreaterThanOrEqual(1)
    expect(error.position).toBeLessThanOrEqual(source.length + 1)
    gaveValue = false
  }
  expect(JSON.stringify(context)).toBe(before)
  return gaveValue
}
