import { createRequire } from 'node:module'

const AsyncFunction = (async () => {}).constructor

/** Loads as a user's program does, so `grantor/client` is the built package. */
export const load = createRequire(import.meta.url)

/** Runs a part of a program with the names that it takes for granted, and gives `result`'s value. */
export function evaluate(code, given, result = 'undefined') {
  const body = code
    .replaceAll(/^import (\{.*\}) from (.*)$/gm, 'const $1 = load($2)')
    .replaceAll(/^export /gm, '')
  const names = { load, ...given }
  const run = new AsyncFunction(...Object.keys(names), `${body}\nreturn ${result}`)
  return run(...Object.values(names))
}

/** For a sample that shows several alternatives, with an empty line between them. */
export const paragraphsOf = (code) => code.split('\n\n')

/** The calls of the `redis` package that the samples make. */
export function redisInMemory() {
  const values = new Map()
  return {
    values,
    get: async (key) => values.get(key) ?? null,
    del: async (key) => Number(values.delete(key)),
    async set(key, value, { NX }) {
      if (NX && values.has(key)) return null
      values.set(key, value)
      return 'OK'
    },
  }
}
