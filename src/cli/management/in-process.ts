import { Refusal } from '../../http/refusal.ts'
import { dispatch } from '../../management/api/dispatch.ts'
import type { ManagementServices } from '../../management/services.ts'
import { API_SCOPES } from '../../registry/scopes.ts'
import { commandAuthor } from '../database/author.ts'
import { ApiError, type Transport } from './api.ts'

/** Whoever has the database and its master secret has every right already. */
export function inProcess(services: ManagementServices): Transport {
  const { actor, origin } = commandAuthor(services)
  return async ({ method, path, body = {} }) => {
    const request = {
      method,
      url: new URL(services.url + path),
      origin,
      identify: async () => ({ party: actor, scopes: API_SCOPES }),
      readBody: () => asSent(body),
    }
    const answer = await dispatch(request, services).catch((error) => {
      if (!(error instanceof Refusal)) throw error
      throw new ApiError(error.status, error.message, error.detail.oktaCauses ?? [])
    })
    return { body: answer.body && asSent(answer.body), next: answer.links?.next }
  }
}

/** So that a command meets the same values on either road. */
function asSent(value: unknown) {
  return JSON.parse(JSON.stringify(value))
}
