import { writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { dirname, relative, sep } from 'node:path'
import { findConfigFile } from '../../config/file.ts'
import { codeOf, messageOf, OperatorError } from '../../logging/operator-error.ts'
import { starterConfig } from '../starter-config.ts'

export async function init(options: { config?: string }): Promise<void> {
  // A new grantor.yaml would be read in place of a grantor.json that is already here.
  const found = options.config === undefined ? findConfigFile() : undefined
  if (found) throw alreadyExists(found)
  const path = options.config ?? 'grantor.yaml'
  if (/\.json$/i.test(path)) {
    throw new OperatorError('`grantor init` writes YAML. Name a .yaml file.')
  }
  const schema = createRequire(import.meta.url).resolve('grantor/grantor.schema.json')
  const text = starterConfig(relative(dirname(path), schema).replaceAll(sep, '/'))
  try {
    await writeFile(path, text, { flag: 'wx', mode: 0o600 })
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? alreadyExists(path) : new OperatorError(messageOf(error))
  }
  const flag = path === 'grantor.yaml' ? '' : ` --config ${path}`
  console.log(`Wrote ${path}, with a new password and secrets in it. Next: grantor dev${flag}`)
}

function alreadyExists(path: string): OperatorError {
  return new OperatorError(`${path} already exists. It was left as it is.`)
}
