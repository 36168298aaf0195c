import { sql } from 'kysely'
import { sendJsonRefusal } from '../http/errors.ts'
import { NO_STORE } from '../http/headers.ts'
import { Refusal } from '../http/refusal.ts'
import type { Route } from '../http/routes.ts'
import { messageOf } from '../logging/operator-error.ts'
import type { Queries } from '../store/tables.ts'

export function healthRoutes({ queries }: { queries: Queries }): Route[] {
  return [probe('/healthz', async () => {}), probe('/readyz', () => requireDatabase(queries))]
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

async function requireDatabase(queries: Queries): Promise<void> {
  try {
    await sql`select 1`.execute(queries)
  } catch (error) {
    const cause = `The database does not answer: ${messageOf(error)}`
    throw new Refusal('temporarily_unavailable', 'The server is not ready.', { cause })
  }
}
