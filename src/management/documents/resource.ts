import { z } from 'zod'
import { setDocumentStatus } from '../../provisioning/documents/edits.ts'
import type { DocumentKind } from '../../provisioning/documents/kinds.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { type Documents, isActive, type Switchable } from '../../registry/documents.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { Reference, Status } from '../../registry/policies.ts'
import type { ApiArea } from '../../registry/scopes.ts'
import { lifecycleLinks, statuses, TRANSITIONS } from '../api/lifecycle.ts'
import { type Context, type Operation, operation } from '../api/operation.ts'
import { type Page, type PageRequest, pageById } from '../api/paging.ts'
import { found, links, showStamp, stamped } from '../api/shapes.ts'
import type { Caller } from '../caller.ts'
import { namedDocument } from '../lookups.ts'
import type { ManagementServices } from '../services.ts'

// Hooks, trusted origins and identity providers are made, switched and deleted by the same calls.

export type Document = Reference & Switchable

export const documentObject = z.object({
  id: z.string(),
  name: z.string(),
  status: statuses.shown,
  ...stamped,
  _links: links,
})

export interface Resource<Stored extends Document, Body extends z.ZodType = z.ZodType> {
  path: '/api/v1/idps' | '/api/v1/inlineHooks' | '/api/v1/trustedOrigins'
  area: ApiArea
  /** With its article, for summaries. */
  noun: string
  kind: DocumentKind<Stored>
  storeOf(services: ManagementServices): Documents<Stored>
  body: Body
  object: z.ZodType<object, object>
  show(document: Stored, context: Context): Promise<object>
  put(edit: Edit, body: z.output<Body>, known?: Stored): Promise<Stored>
  remove(edit: Edit, document: Stored): Promise<void>
  /** Refuses a document that this caller may not put into effect. */
  guard?(edit: Edit, document: Stored, caller: Caller): Promise<void>
}

/** The status that a body gives counts only when the document is made. */
export function statusIn({ status }: { status?: z.output<typeof statuses.shown> | null }): Status {
  return status === 'INACTIVE' ? 'inactive' : 'active'
}

export function statusOf(document: Switchable): Status {
  return isActive(document) ? 'active' : 'inactive'
}

/** What all three kinds show. */
export async function showDocument<Stored extends Document>(
  { path, kind, storeOf }: Pick<Resource<Stored>, 'path' | 'kind' | 'storeOf'>,
  document: Stored,
  { services }: Context,
) {
  const { id, name } = document
  const stamp = await stampOf(services.queries, storeOf(services).table, id)
  const self = `${services.url}${path}/${id}`
  const status = statusOf(document)
  return {
    id,
    name,
    status: statuses.show(status),
    ...showStamp(found(stamp, id, kind.partyType)),
    _links: lifecycleLinks(self, status),
  }
}

export async function pageOfDocuments<Stored extends Document>(
  { storeOf, show }: Resource<Stored>,
  call: Context & { page: PageRequest },
  isWanted: (document: Stored) => boolean,
): Promise<Page<object>> {
  const all = await storeOf(call.services).readAll(call.services.queries)
  const { items, next } = pageById(all.filter(isWanted), call.page)
  return { items: await Promise.all(items.map((document) => show(document, call))), next }
}

/** All the calls but the list. */
export function documentOperations<Stored extends Document>(
  resource: Resource<Stored>,
): Operation[] {
  const { path, area, noun, kind, body, object: response } = resource
  const name = kind.partyType

  async function save(call: Context, change: (edit: Edit) => Promise<Stored>) {
    const saved = await call.edit(async (edit) => {
      const document = await change(edit)
      if (isActive(document)) await resource.guard?.(edit, document, call.caller)
      return document
    })
    return resource.show(saved, call)
  }

  const lifecycle = ({ action, status }: (typeof TRANSITIONS)[number]) =>
    operation({
      id: `${action}${name}`,
      method: 'POST',
      path: `${path}/{id}/lifecycle/${action}`,
      summary: `Make ${noun} ${status}`,
      area,
      response,
      handle: (call) =>
        save(call, async (edit) =>
          setDocumentStatus(edit, kind, await namedDocument(resource, call, edit.tx), status),
        ),
    })

  return [
    operation({
      id: `create${name}`,
      method: 'POST',
      path,
      summary: `Make ${noun}`,
      area,
      body,
      response,
      handle: (call) => save(call, (edit) => resource.put(edit, call.body)),
    }),
    operation({
      id: `get${name}`,
      method: 'GET',
      path: `${path}/{id}`,
      summary: `Show ${noun}`,
      area,
      response,
      handle: async (call) => resource.show(await namedDocument(resource, call), call),
    }),
    operation({
      id: `replace${name}`,
      method: 'PUT',
      path: `${path}/{id}`,
      summary: `Replace ${noun}`,
      area,
      body,
      response,
      handle: (call) =>
        save(call, async (edit) =>
          resource.put(edit, call.body, await namedDocument(resource, call, edit.tx)),
        ),
    }),
    operation({
      id: `delete${name}`,
      method: 'DELETE',
      path: `${path}/{id}`,
      summary: `Delete ${noun}`,
      area,
      handle: (call) =>
        call.edit(async (edit) =>
          resource.remove(edit, await namedDocument(resource, call, edit.tx)),
        ),
    }),
    ...TRANSITIONS.map(lifecycle),
  ]
}
