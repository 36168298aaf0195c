import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { deleteScope, saveScope } from '../../provisioning/servers/edits/scopes.ts'
import { isBuiltInScope } from '../../registry/scopes.ts'
import { type ServerScope, scopesOfServer } from '../../registry/server-settings.ts'
import { matchesFilter, readFilter } from '../api/filters.ts'
import { listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { startsWith } from '../api/searches.ts'
import { links, optional, optionalText, stamped, vocabulary } from '../api/shapes.ts'
import { scopeIn } from '../lookups.ts'
import {
  area,
  editServer,
  SERVER,
  type ServerCall,
  type ServerView,
  showPartStamp,
  viewOf,
} from './access.ts'
import { search } from './shapes.ts'

const SCOPES = `${SERVER}/scopes`
const SCOPE = `${SCOPES}/{scopeId}`
const FILTERABLE = ['id', 'name', 'consent', 'metadataPublish', 'default', 'optional', 'system']

const consents = vocabulary({ implicit: 'IMPLICIT', required: 'REQUIRED', flexible: 'FLEXIBLE' })
const metadataPublish = z.enum(['ALL_CLIENTS', 'NO_CLIENTS'])

const scopeObject = z.object({
  id: z.string(),
  name: z.string(),
  displayName: z.string().optional(),
  description: z.string().optional(),
  consent: consents.shown,
  metadataPublish,
  default: z.boolean(),
  optional: z.boolean(),
  system: z.boolean(),
  ...stamped,
  _links: links,
})

export const scopeBody = z.object({
  name: z.string(),
  displayName: optionalText,
  description: optionalText,
  consent: optional(consents.given),
  metadataPublish: optional(metadataPublish),
  default: optional(z.boolean()),
  optional: optional(z.boolean()),
})

function show(view: ServerView, { publish, ...scope }: ServerScope): z.input<typeof scopeObject> {
  return {
    ...scope,
    consent: consents.show(scope.consent),
    metadataPublish: publish ? 'ALL_CLIENTS' : 'NO_CLIENTS',
    system: isBuiltInScope(scope.name),
    ...showPartStamp(view, scope.id),
    _links: { self: link(`${view.self}/scopes/${scope.id}`, 'GET', 'PUT', 'DELETE') },
  }
}

export function toScopeFields({ metadataPublish, ...same }: z.output<typeof scopeBody>) {
  return { ...same, publish: metadataPublish && metadataPublish === 'ALL_CLIENTS' }
}

async function save(call: ServerCall & { body: z.output<typeof scopeBody> }, knownId?: string) {
  const fields = toScopeFields(call.body)
  const [view, id] = await editServer(call, (edit, server) =>
    saveScope(edit, server, fields, knownId ? scopeIn(server, knownId) : undefined),
  )
  return show(view, scopeIn(view.server, id))
}

export const scopeOperations = [
  listOperation({
    id: 'listOAuth2Scopes',
    path: SCOPES,
    summary: "List a server's scopes, the built-in ones too",
    area,
    query: { q: search.describe('The start of a name.'), filter: z.string().optional() },
    item: scopeObject,
    async handle(call) {
      const { q, filter: text } = call.query
      const filter = text === undefined ? undefined : readFilter(text, FILTERABLE)
      const view = await viewOf(call)
      const wanted = scopesOfServer(view.server)
        .map((scope) => show(view, scope))
        .filter((scope) => startsWith(q, scope.name) && (!filter || matchesFilter(filter, scope)))
      return pageById(wanted, call.page)
    },
  }),

  operation({
    id: 'createOAuth2Scope',
    method: 'POST',
    path: SCOPES,
    summary: 'Add a scope',
    area,
    body: scopeBody,
    status: 201,
    response: scopeObject,
    handle: (call) => save(call),
  }),

  operation({
    id: 'getOAuth2Scope',
    method: 'GET',
    path: SCOPE,
    summary: 'Show a scope',
    area,
    response: scopeObject,
    async handle(call) {
      const view = await viewOf(call)
      return show(view, scopeIn(view.server, call.params.scopeId))
    },
  }),

  operation({
    id: 'replaceOAuth2Scope',
    method: 'PUT',
    path: SCOPE,
    summary: 'Replace a scope. Claims and rules follow a new name',
    area,
    body: scopeBody,
    response: scopeObject,
    handle: (call) => save(call, call.params.scopeId),
  }),

  operation({
    id: 'deleteOAuth2Scope',
    method: 'DELETE',
    path: SCOPE,
    summary: 'Delete a scope that no claim or rule names',
    area,
    async handle(call) {
      await editServer(call, (edit, server) =>
        deleteScope(edit, server, scopeIn(server, call.params.scopeId)),
      )
    },
  }),
]
