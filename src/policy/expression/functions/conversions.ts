import { Fault } from '../errors.ts'
import { finite } from '../values.ts'
import { define, type FunctionTable } from './definition.ts'
import { converted, wrongType } from './parameters.ts'

// Number() alone would also take "", "0x10" and "Infinity".
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/

const numeric = converted((value, label, budget) => {
  if (value === null || typeof value === 'number') return value
  if (typeof value !== 'string') throw wrongType(label, 'a number or a string', value)
  budget.read(value)
  const digits = value.trim()
  if (!DECIMAL.test(digits)) throw new Fault(`${label} is a string that holds no decimal number.`)
  return finite(Number(digits))
})

export const CONVERSION_FUNCTIONS: FunctionTable = {
  'Convert.toNum': define([numeric], ([value]) => value),
  'Convert.toInt': define([numeric], ([value]) => {
    if (value === null) return null
    const rounded = Math.round(value)
    // Beyond this range, two different IDs could become the same number.
    if (!Number.isSafeInteger(rounded)) throw new Fault('The number is too large for an integer.')
    return rounded
  }),
}
