import { loadConfigFile } from '../../src/config/file.ts'
import { OperatorError } from '../../src/logging/operator-error.ts'
import { workingFolder } from './command.ts'

/** Loads `content` as the config file of a working folder that also holds `others`. */
export async function load(content, others = {}, name = 'grantor.yaml') {
  const before = process.cwd()
  process.chdir(workingFolder({ [name]: content, ...others }))
  try {
    return await loadConfigFile(name)
  } finally {
    process.chdir(before)
  }
}

/** What the operator is told about a file, which must be refused and must not crash. */
export async function mistakesIn(content, others = {}, name = 'grantor.yaml') {
  try {
    await load(content, others, name)
  } catch (error) {
    if (error instanceof OperatorError) return error.message
    throw error
  }
  throw new Error('The file was accepted.')
}
