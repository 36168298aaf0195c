import { statSync } from 'node:fs'
import { readTextFile } from './small-file.ts'
import type { Environment } from './variables.ts'

const ENV_FILE = '.env'
const MAX_ENV_BYTES = 1024 * 1024
const LONGEST_GAP = 200
const BARE_VALUE = /^((?:export )?\w+ ?= ?)([^\s'"`#]\S*)(?=$| +#| +$)/gm

/** The process's variables, and under them those of a `.env` in the working folder. */
export async function readEnvironment(): Promise<Environment> {
  // Python projects keep a folder of this name.
  const found = statSync(ENV_FILE, { throwIfNoEntry: false })
  if (!found || found.isDirectory()) return { ...process.env }
  const { parse } = await import('dotenv')
  const text = await readTextFile(ENV_FILE, MAX_ENV_BYTES)
  const prepared = text.replaceAll(/\s+/g, shortenIfLong).replaceAll(BARE_VALUE, quoteIfCut)
  return { ...parse(prepared), ...process.env }
}

// dotenv reads a gap again from each of its lines, which takes minutes for a long one.
function shortenIfLong(gap: string): string {
  return gap.length > LONGEST_GAP && /[\n\r\u2028\u2029]/.test(gap) ? '\n' : gap
}

// In a shell and in Compose, a # inside a word is part of it. dotenv would cut the secret there.
function quoteIfCut(line: string, assignment: string, value: string): string {
  return value.includes('#') ? `${assignment}'${value}'` : line
}

/** When the `.env` was last written, or 0 if there is none. */
export function envFileTime(): number {
  const found = statSync(ENV_FILE, { throwIfNoEntry: false })
  return found?.isFile() ? found.mtimeMs : 0
}
