import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse as parseEnv } from 'dotenv'
import { applyConfig } from '../../src/config/apply.ts'
import { parseConfig } from '../../src/config/config.ts'
import { readYaml } from '../../src/config/yaml-document.ts'

import { runHere } from './command-here.ts'

export const readIn = (folder, name) => readFileSync(join(folder, name), 'utf8')

/** Applies the grantor.yaml and .env that a command wrote. `filledIn` has more variables. */
export async function applyFolder(grantor, folder, filledIn = {}) {
  const { value, source } = readYaml(readIn(folder, 'grantor.yaml'), 'grantor.yaml')
  const environment = { ...parseEnv(readIn(folder, '.env')), ...filledIn }
  const config = await parseConfig(value, { ...source, environment, folder })
  await applyConfig(grantor.server.services, config)
}

/** What an operator does with the folder that `import okta` wrote. */
export async function moveIn(grantor, folder, filledIn = {}) {
  await applyFolder(grantor, folder, filledIn)
  const file = join(folder, 'users.json')
  const { code, stderr } = await runHere(['users', 'import', file, ...grantor.storage.flags])
  if (code !== 0) throw new Error(stderr)
}
