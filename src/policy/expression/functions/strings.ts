import type { Budget } from '../budget.ts'
import { matchOnBudget } from '../pattern.ts'
import { joinText } from '../values.ts'
import { define, defineVariadic, type FunctionTable, type ParameterList } from './definition.ts'
import { pattern, scalar, text, textOrNull, wholeNumberFrom } from './parameters.ts'

/** The `matches` operator. */
export const MATCHES = define([textOrNull, pattern], ([input, compiled], { budget }) => {
  return input !== null && compiled !== null && matchOnBudget(compiled, input, budget)
})

export const STRING_FUNCTIONS: FunctionTable = {
  'String.toUpperCase': transformation([], (input) => input.toUpperCase()),
  'String.toLowerCase': transformation([], (input) => input.toLowerCase()),
  'String.removeSpaces': transformation([], (input, _, budget) => replace(input, ' ', '', budget)),
  'String.substring': transformation(
    [wholeNumberFrom(0), wholeNumberFrom(0)],
    (input, [start, end]) => input.slice(start, end),
  ),
  'String.substringBefore': transformation([text], (input, [separator], budget) => {
    const index = find(input, separator, budget)
    return index < 0 ? input : input.slice(0, index)
  }),
  'String.substringAfter': transformation([text], (input, [separator], budget) => {
    const index = find(input, separator, budget)
    return index < 0 ? '' : input.slice(index + separator.length)
  }),
  'String.replace': transformation([text, text], (input, [part, replacement], budget) =>
    replace(input, part, replacement, budget),
  ),
  'String.replaceFirst': transformation([text, text], (input, [part, replacement], budget) => {
    const index = find(input, part, budget)
    if (index < 0) return input
    budget.allocate(replacement.length)
    return input.slice(0, index) + replacement + input.slice(index + part.length)
  }),

  'String.len': define([textOrNull], ([input]) => input?.length ?? 0),
  'String.startsWith': define([textOrNull, textOrNull], ([input, prefix], { budget }) => {
    if (input === null || prefix === null) return false
    budget.read(prefix)
    return input.startsWith(prefix)
  }),
  'String.stringContains': define([textOrNull, textOrNull], ([input, part], { budget }) =>
    contains(input, part, budget),
  ),
  'String.stringSwitch': defineVariadic(
    [textOrNull, scalar],
    { parameter: scalar, atLeast: 0, inSetsOf: 2 },
    ([input, fallback], keysAndValues, { budget }) => {
      const keyIndex = keysAndValues.findIndex(
        (key, index) => index % 2 === 0 && key !== null && contains(input, String(key), budget),
      )
      return keyIndex < 0 ? fallback : (keysAndValues[keyIndex + 1] ?? null)
    },
  ),

  'String.append': define([scalar, scalar], (parts, { budget }) => joinText(parts, '', budget)),
  'String.join': defineVariadic(
    [text],
    { parameter: scalar, atLeast: 1 },
    ([separator], parts, { budget }) => joinText(parts, separator, budget),
  ),
}

/** A function from string to string. Null stays null, so a missing attribute gives no claim. */
function transformation<Values extends unknown[]>(
  parameters: [...ParameterList<Values>],
  transform: (input: string, values: Values, budget: Budget) => string,
) {
  return define<[string | null, ...Values]>(
    [textOrNull, ...parameters],
    ([input, ...values], { budget }) => {
      if (input === null) return null
      budget.allocate(input.length)
      return transform(input, values, budget)
    },
  )
}

function find(input: string, part: string, budget: Budget): number {
  budget.search(input, part)
  return input.indexOf(part)
}

function contains(input: string | null, part: string | null, budget: Budget): boolean {
  return input !== null && part !== null && find(input, part, budget) >= 0
}

function replace(input: string, part: string, replacement: string, budget: Budget): string {
  budget.search(input, part)
  // A callback pays for each copy before it is made, and keeps "$&" from meaning anything.
  return input.replaceAll(part, () => {
    budget.spend(1)
    budget.allocate(replacement.length)
    return replacement
  })
}
