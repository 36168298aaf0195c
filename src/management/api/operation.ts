import { z } from 'zod'
import type { Author } from '../../audit/audit-log.ts'
import type { ParamsOf } from '../../http/path-templates.ts'
import type { Method } from '../../http/routes.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { ApiArea } from '../../registry/scopes.ts'
import type { JsonObject } from '../../store/json.ts'
import type { Caller } from '../caller.ts'
import type { ManagementServices } from '../services.ts'
import { type Page, type PageRequest, type PageSizes, pageParameters } from './paging.ts'

export interface Context {
  services: ManagementServices
  caller: Caller
  author: Author
  /** One transaction, with its events under the caller's name. Query only through `edit.tx` in it. */
  edit<T>(work: (edit: Edit) => Promise<T>): Promise<T>
}

interface Call<Path, Query extends z.ZodRawShape> extends Context {
  params: ParamsOf<Path>
  query: z.output<z.ZodObject<Query>>
}

interface Description<Path extends string, Query> {
  /** Okta's name for it, where Okta has one. */
  id: string
  path: Path
  summary: string
  /** GET needs `okta.AREA.read`, and the other methods `okta.AREA.manage`. */
  area: ApiArea
  /** Another scope that will do. */
  orScope?: string
  /** Any other parameter is refused, since it might be meant to narrow a list. */
  query?: Query
}

interface Input {
  params: Record<string, string>
  query: Record<string, string>
  readBody(): JsonObject
}

/** A call of the management API. Its schemas check the input, type the handler and make the OpenAPI file. */
export interface Operation extends Description<string, z.ZodRawShape> {
  method: Exclude<Method, 'HEAD'>
  status: 200 | 201 | 204
  body?: z.ZodType
  response?: z.ZodType
  isList: boolean
  run(input: Input, context: Context): Promise<{ body: unknown; next?: string }>
}

export function operation<
  const Path extends string,
  Query extends z.ZodRawShape = Record<never, never>,
  Body extends z.ZodType = z.ZodUndefined,
  Response extends z.ZodType = z.ZodVoid,
>(
  definition: Description<Path, Query> & {
    method: Operation['method']
    body?: Body
    /** Without one, the answer is 204. */
    response?: Response
    status?: 201
    handle(call: Call<Path, Query> & { body: z.output<Body> }): Promise<z.input<Response>>
  },
): Operation {
  const { handle, ...description } = definition
  const query = z.strictObject(definition.query ?? {})
  return {
    ...description,
    status: definition.status ?? (definition.response ? 200 : 204),
    isList: false,
    async run(input, context) {
      const call = { ...context, params: input.params, query: checked(query, input.query) }
      const body = definition.body && checked(definition.body, input.readBody())
      return { body: await handle({ ...call, body } as Parameters<typeof handle>[0]) }
    },
  }
}

/** A GET whose answer is an array, paged by `limit`, `after` and the Link header. */
export function listOperation<
  const Path extends string,
  Item extends z.ZodType,
  Query extends z.ZodRawShape = Record<never, never>,
>(
  definition: Description<Path, Query> & {
    item: Item
    sizes?: PageSizes
    handle(call: Call<Path, Query> & { page: PageRequest }): Promise<Page<z.input<Item>>>
  },
): Operation {
  const { handle, item, sizes = { usual: 200, most: 200 }, ...description } = definition
  const parameters = { ...definition.query, ...pageParameters(sizes) }
  const schema = z.strictObject(parameters)
  return {
    ...description,
    method: 'GET',
    status: 200,
    query: parameters,
    response: z.array(item),
    isList: true,
    async run(input, context) {
      const { limit, after, ...query } = checked(schema, input.query) as PageRequest
      const call = { ...context, params: input.params, query, page: { limit, after } }
      const { items, next } = await handle(call as Parameters<typeof handle>[0])
      return { body: items, next }
    },
  }
}

/** Any one of them admits a caller. */
export function scopesOf({ method, area, orScope }: Operation): [string, ...string[]] {
  const usual = `okta.${area}.${method === 'GET' ? 'read' : 'manage'}`
  return orScope ? [usual, orScope] : [usual]
}
