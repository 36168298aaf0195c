import { expect, test } from 'vitest'
import { GRANT_TYPES } from '../../../src/oauth/grants/index.ts'
import { GRANT_TYPE_NAMES } from '../../../src/registry/grant-type-names.ts'

const NOTE =
  '// Made by `npm run reference` from the table in oauth/grants/index.ts, for the layers below it.'

test('clients and rules can list just the grant types of the table; `npm run reference` sees to it', async () => {
  const served = GRANT_TYPES.map(({ name }) => name)
  // The management API shows them in this order, so a new one goes last.
  const names = new Set([...GRANT_TYPE_NAMES.filter((name) => served.includes(name)), ...served])
  const rows = [...names].map((name) => `  '${name}',\n`).join('')

  await expect(
    `${NOTE}\n\nexport const GRANT_TYPE_NAMES = [\n${rows}] as const\n`,
  ).toMatchFileSnapshot('../../../src/registry/grant-type-names.ts')
})
