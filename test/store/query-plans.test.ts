import { CompiledQuery } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { applyConfig } from '../../src/config/apply.ts'
import { parseConfig } from '../../src/config/config.ts'
import { demoConfig } from '../../src/config/demo.ts'
import { quietLogger } from '../../src/logging/quiet-logger.ts'
import { sweep } from '../../src/server/background.ts'
import { closeServices, openServices } from '../../src/server/services.ts'
import { inMemory } from '../../src/server/storage.ts'

const LARGE =
  /^SCAN (users|groups|group_members|clients|grants|refresh_tokens|sessions|consents|device_secrets|assignments)\b(?!.*_of_config)/

// SQLite keeps no statistics here, so it plans for an empty table as it does for a full one.
test('applying a config, removing its users and clients, and sweeping read no large table whole', async () => {
  const services = await openServices({
    ...inMemory(),
    url: 'http://localhost',
    logger: quietLogger,
    development: true,
  })
  onTestFinished(() => closeServices(services))
  const executor = services.queries.getExecutor()
  const statements = new Map()
  executor.plugins.push({
    transformQuery({ node, queryId }) {
      const { sql, parameters } = executor.compileQuery(node, queryId)
      if (/^\s*(select|update|delete)/.test(sql))
        statements.set(
          sql,
          parameters.map(() => 0),
        )
      return node
    },
    transformResult: async ({ result }) => result,
  })

  await applyConfig(services, await demoConfig())
  await applyConfig(services, await parseConfig({}, { name: 'empty' }))
  await sweep(services)
  executor.plugins.pop()

  const scans = []
  for (const [sql, parameters] of statements) {
    const plan = CompiledQuery.raw(`explain query plan ${sql}`, parameters)
    const { rows } = await services.queries.executeQuery(plan)
    if (rows.some(({ detail }) => LARGE.test(detail))) scans.push(sql)
  }
  expect([...statements.keys()]).toContainEqual(
    expect.stringMatching(/^update "grants".*"client_id"/),
  )
  expect(scans).toEqual([])
})
