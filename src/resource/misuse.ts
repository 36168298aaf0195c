import { demand, isRecord, isText } from '../client/checks.ts'

/** A misspelt option would otherwise be a check that never runs. */
export function demandKnownOptions(options: unknown, names: readonly string[]): void {
  demand(isRecord(options), 'The options must be an object.')
  const unknown = Object.keys(options).find((name) => !names.includes(name))
  if (unknown === undefined) return
  throw new TypeError(`Unknown option "${unknown}". The options are ${names.join(', ')}.`)
}

export function parseUrl(name: string, text: unknown): URL {
  const problem = `${name} must be an http or https URL without credentials, query or fragment.`
  demand(isText(text) && /^https?:\/\/[^\s?#]+$/.test(text) && URL.canParse(text), problem)
  const url = new URL(text)
  demand(url.username === '' && url.password === '', problem)
  return url
}
