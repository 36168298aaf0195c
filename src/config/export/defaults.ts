import { isDeepStrictEqual } from 'node:util'
import type { z } from 'zod'
import { isJsonObject } from '../../store/json.ts'

/** The same definition, less each key that it means the same without. Inner lists stay whole. */
export function withoutDefaults<Input>(schema: z.ZodType<unknown, Input>, input: Input): Input {
  const lean = JSON.parse(JSON.stringify(input))
  const meaning = schema.parse(structuredClone(lean))
  const prune = (object: Record<string, unknown>) => {
    for (const [key, value] of Object.entries(object)) {
      // Not deleted, so that a key which has to stay keeps its place.
      object[key] = undefined
      if (isDeepStrictEqual(meaningOf(schema, lean), meaning)) continue
      object[key] = value
      if (isJsonObject(value)) prune(value)
    }
  }
  for (const object of [lean].flat()) prune(object)
  return JSON.parse(JSON.stringify(lean))
}

function meaningOf(schema: z.ZodType, input: unknown): unknown {
  return schema.safeParse(JSON.parse(JSON.stringify(input))).data
}
