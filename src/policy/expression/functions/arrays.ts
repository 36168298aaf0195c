import type { Json } from '../../../store/json.ts'
import type { Budget } from '../budget.ts'
import { areEqual, deeper, joinText } from '../values.ts'
import { define, defineVariadic, type FunctionTable } from './definition.ts'
import { anything, list, wholeNumberFrom } from './parameters.ts'

export const ARRAY_FUNCTIONS: FunctionTable = {
  'Arrays.size': define([list], ([items]) => items.length),
  'Arrays.isEmpty': define([list], ([items]) => items.length === 0),
  'Arrays.get': define([list, wholeNumberFrom(0)], ([items, index]) => items[index] ?? null),
  'Arrays.contains': define([list, anything], ([items, wanted], { budget }) =>
    items.some((item) => areEqual(item, wanted, budget)),
  ),
  'Arrays.add': define([list, anything], ([items, added], { budget }) => {
    budget.allocate(items.length + 1)
    return [...items, added]
  }),
  'Arrays.remove': define([list, anything], ([items, unwanted], { budget }) => {
    budget.allocate(items.length)
    return items.filter((item) => !areEqual(item, unwanted, budget))
  }),
  'Arrays.clear': define([list], () => []),
  'Arrays.flatten': defineVariadic(
    [],
    { parameter: anything, atLeast: 1 },
    (_, values, { budget }) => flatten(values, budget),
  ),
  'Arrays.toCsvString': define([list], ([items], { budget }) => joinText(items, ',', budget)),
}

/** Null counts as an empty list here too, so it leaves nothing behind. */
function flatten(values: Json[], budget: Budget): Json[] {
  const flat: Json[] = []
  const collect = (items: Json[], depth: number): void => {
    budget.spend(items.length)
    budget.allocate(items.length)
    for (const item of items) {
      if (Array.isArray(item)) collect(item, deeper(depth))
      else if (item !== null) flat.push(item)
    }
  }
  collect(values, 0)
  return flat
}
