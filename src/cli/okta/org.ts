import { z } from 'zod'
import { OperatorError } from '../../logging/operator-error.ts'
import { ApiError, type ManagementApi, type Query } from '../management/api.ts'
import { Progress } from '../terminal/progress.ts'
import { Leftovers } from './leftovers.ts'

const PAGE = { limit: 200 }

const oktaObject = z.looseObject({ id: z.string().min(1) })
export type OktaObject = z.output<typeof oktaObject>

/** The org that is moved. It offers nothing but reading. */
export class Org {
  readonly leftovers = new Leftovers()
  readonly progress = new Progress(1)
  /** The ids of what is active at Okta, and came as inactive. */
  readonly switchedOff = new Set<string>()
  readonly #api: ManagementApi

  constructor(api: ManagementApi) {
    this.#api = api
  }

  /** Goes through the items, and shows how far it is. */
  *through<T>(stage: string, items: T[]): Generator<T> {
    for (const [done, item] of items.entries()) {
      this.progress.show(stage, done, items.length)
      yield item
    }
  }

  async *each(path: string, query: Query = PAGE): AsyncGenerator<OktaObject> {
    try {
      for await (const item of this.#api.each(path, query)) {
        const { data } = oktaObject.safeParse(item)
        if (!data) throw new OperatorError(`The answer to ${path} is not a list of Okta's objects.`)
        yield data
      }
    } catch (error) {
      if (!(error instanceof ApiError)) throw error
      throw new ApiError(error.status, `Cannot read ${path}: ${error.message}`, [])
    }
  }

  async list(path: string, query: Query = PAGE): Promise<OktaObject[]> {
    const objects: OktaObject[] = []
    for await (const object of this.each(path, query)) objects.push(object)
    return objects
  }

  /** For a list that an org may lack or the token may not see. The second is a leftover. */
  async listIfAllowed(subject: string, path: string, query: Query = {}): Promise<OktaObject[]> {
    try {
      return await this.list(path, query)
    } catch (error) {
      if (!isDenial(error)) throw error
      const fix = "If you use that, import again with a super administrator's token."
      if (error.status !== 404) this.leftovers.add(subject, error.message, fix)
      return []
    }
  }

  /** Nothing if it is not there, or not for this token. */
  find(path: string): Promise<unknown> {
    return this.#api.get(path).catch((error) => {
      if (!isDenial(error)) throw error
      return undefined
    })
  }
}

// Okta answers 401 for a feature that the org has not bought.
function isDenial(error: unknown): error is ApiError {
  return error instanceof ApiError && [401, 403, 404].includes(error.status)
}

export function isActive(object: OktaObject): boolean {
  return object.status === 'ACTIVE'
}
