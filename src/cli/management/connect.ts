import { OperatorError } from '../../logging/operator-error.ts'
import { hasDefaultDatabase } from '../../server/storage.ts'
import type { Opening } from '../database/services.ts'
import { localOrigin } from '../local-server.ts'
import { ManagementApi } from './api.ts'
import { overHttp } from './over-http.ts'
import type { Target } from './target.ts'
import { namesDatabase } from './target.ts'

/** Runs `work` against the server or the database that the options name. */
export async function withApi<T>(
  target: Target,
  work: (api: ManagementApi) => Promise<T>,
  opening: Opening = {},
): Promise<T> {
  const server = serverOf(target)
  if (server) return work(new ManagementApi(overHttp(server.url, server.apiToken)))

  if (!opening.create && !namesDatabase(target) && !hasDefaultDatabase()) {
    throw new OperatorError(
      'Say where: --url with GRANTOR_API_TOKEN set, --data or --database-url.',
    )
  }
  const { withServices } = await import('../database/services.ts')
  const { inProcess } = await import('./in-process.ts')
  return withServices(target, (services) => work(new ManagementApi(inProcess(services))), opening)
}

/** Nothing if the work is to be done on a database. */
export function serverOf(target: Target): { url: string; apiToken: string } | undefined {
  const apiToken = process.env.GRANTOR_API_TOKEN?.trim()
  if (target.wantsServer && !apiToken) {
    throw new OperatorError('To call a running server, set GRANTOR_API_TOKEN to an API token.')
  }
  if (!apiToken || (namesDatabase(target) && !target.wantsServer)) return undefined
  if (target.url) return { url: target.url, apiToken }
  if (hasDefaultDatabase()) return undefined
  return { url: localOrigin(), apiToken }
}
