import { sql } from 'kysely'
import { sendJsonRefusal } from '../http/errors.ts'
import { NO_STORE } from '../http/headers.ts'
import { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { messageOf } from '../logging/operator-error.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Queries } from '../store/tables.ts'
import { SECOND } from '../time/clock.ts'

/** Anybody may ask for /readyz, and must not be able to keep the disk busy that way. */
const WRITE_PAUSE = SECOND

interface Dependencies {
  queries: Queries
  random: Random
  vault: Vault
}

export function healthRoutes(deps: Dependencies): Route[] {
  const requireDatabase = databaseCheck(deps)
  const requireReadiness = async () => {
    deps.vault.requireSecret()
    await requireDatabase()
  }
  return [probe('/healthz', async () => {}), probe('/readyz', requireReadiness)]
}

function probe(path: string, check: () => Promise<void>): Route {
  return {
    paths: [path],
    methods: ['GET', 'HEAD'],
    counted: 'never',
    async handle(_request, reply) {
      await check()
      return reply.headers(NO_STORE).send({ status: 'ok' })
    },
    refuse: sendJsonRefusal,
  }
}

/** A database on a full disk, or a standby, still answers. Only a write tells. */
function databaseCheck({ queries, random }: Dependencies): () => Promise<void> {
  let writing: Promise<unknown> | undefined
  let nextWriteAt = 0
  const write = () => {
    nextWriteAt = Infinity
    // The row has expired already, so the next sweep takes it.
    const row = { hash: randomToken(random), expires_at: 0 }
    return queries
      .insertInto('spent_ids')
      .values(row)
      .execute()
      .finally(() => {
        nextWriteAt = performance.now() + WRITE_PAUSE
      })
  }

  return async () => {
    try {
      await sql`select 1`.execute(queries)
      if (performance.now() >= nextWriteAt) writing = write()
      await writing
    } catch (error) {
      const cause = `The database is not available: ${messageOf(error)}`
      throw new Refusal('temporarily_unavailable', 'The server is not ready.', { cause })
    }
  }
}
