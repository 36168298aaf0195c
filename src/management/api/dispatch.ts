import { methodNotAllowed } from '../../http/errors.ts'
import { Parameters } from '../../http/parameters.ts'
import { matchPath } from '../../http/path-templates.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Origin } from '../../http/trace.ts'
import { problemsOf } from '../../provisioning/definitions/check.ts'
import { OwnedByConfigError } from '../../provisioning/ownership.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { WrongStatusError } from '../../provisioning/users/lifecycle.ts'
import type { JsonObject } from '../../store/json.ts'
import { shorten } from '../../text/quote.ts'
import { type Caller, requireScope } from '../caller.ts'
import { OPERATIONS } from '../operations.ts'
import type { ManagementServices } from '../services.ts'
import { type Context, scopesOf } from './operation.ts'

/** A call, whether it came over HTTP or from a command that opened the database itself. */
export interface ApiRequest {
  method: string
  url: URL
  origin: Origin
  identify(): Promise<Caller>
  readBody(): JsonObject
}

export interface ApiAnswer {
  status: number
  body: unknown
  /** Of a list. */
  links?: { self: string; next?: string }
}

/** The only way to an operation, so none can run without its scope. */
export async function dispatch(
  request: ApiRequest,
  services: ManagementServices,
): Promise<ApiAnswer> {
  const { url, origin, readBody } = request
  const { entry: operation, params } = findOperation(request.method, url.pathname)
  const caller = await request.identify()
  requireScope(caller, ...scopesOf(operation))

  const search = new URLSearchParams(new Parameters(url.searchParams).toString())
  const author = { actor: caller.party, origin }
  const edit: Context['edit'] = (work) => services.provisioning.edit(author, 'api', work)
  const { body, next } = await operation
    .run(
      { params, query: Object.fromEntries(search), readBody },
      { services, caller, author, edit },
    )
    .catch((error) => {
      throw error instanceof ProvisioningError ? toRefusal(error) : error
    })
  const links = operation.isList ? linksOf(services.url + url.pathname, search, next) : undefined
  return { status: operation.status, body, links }
}

function findOperation(method: string, path: string) {
  const fitting = matchPath(OPERATIONS, path)
  const match = fitting.find(({ entry }) => entry.method === method)
  if (match) return match
  if (fitting.length > 0) {
    throw methodNotAllowed([...new Set(fitting.map(({ entry }) => entry.method))])
  }
  // Not 501, which Okta's Terraform provider would retry for minutes.
  throw new Refusal('not_found', `Not found: Grantor does not implement ${shorten(path, 200)}`, {
    oktaCode: 'E0000007',
    fix: '/api/v1/openapi.json lists what it does implement.',
  })
}

function linksOf(base: string, search: URLSearchParams, next: string | undefined) {
  const self = search.size > 0 ? `${base}?${search}` : base
  if (next === undefined) return { self }
  const onward = new URLSearchParams(search)
  onward.set('after', next)
  return { self, next: `${base}?${onward}` }
}

function toRefusal(error: ProvisioningError): Refusal {
  const cause = error.message
  if (error instanceof OwnedByConfigError) {
    const detail = { status: 403, oktaCode: 'E0000006', oktaCauses: [cause] }
    return new Refusal('access_denied', cause, detail)
  }
  if (error instanceof WrongStatusError) {
    const summary = "This operation is not allowed in the user's current status."
    const detail = { status: 403, oktaCode: 'E0000038', oktaCauses: [cause], cause }
    return new Refusal('access_denied', summary, detail)
  }
  const oktaCauses = problemsOf(error).map(({ field, message }) =>
    field ? `${shorten(field, 200)}: ${message}` : message,
  )
  const summary = `Api validation failed: ${shorten(error.field || cause, 200)}`
  const detail = { oktaCode: 'E0000001', oktaCauses, cause: oktaCauses.join(' ') }
  return new Refusal('invalid_request', summary, detail)
}
