import { z } from 'zod'
import { TRUSTED_ORIGINS } from '../provisioning/documents/kinds.ts'
import { deleteTrustedOrigin, putTrustedOrigin } from '../provisioning/documents/trusted-origins.ts'
import { ORIGIN_USES, type TrustedOrigin } from '../registry/trusted-origins.ts'
import { matchesFilter, readFilter } from './api/filters.ts'
import { statuses } from './api/lifecycle.ts'
import { listOperation } from './api/operation.ts'
import { startsWith } from './api/searches.ts'
import { notImplemented } from './api/shapes.ts'
import {
  documentObject,
  documentOperations,
  pageOfDocuments,
  type Resource,
  showDocument,
  statusIn,
  statusOf,
} from './documents/resource.ts'

const SCOPE_OF_USE = { cors: 'CORS', redirect: 'REDIRECT', iframe: 'IFRAME_EMBED' } as const
const scopeType = z.enum(Object.values(SCOPE_OF_USE))

export const originBody = z.object({
  name: z.string(),
  origin: z.string(),
  status: statuses.shown.nullish(),
  scopes: z
    .array(
      z.object({
        type: scopeType,
        allowedOktaApps: notImplemented('Its own pages can never be framed.'),
      }),
    )
    .min(1),
})

const originObject = documentObject.extend({
  origin: z.string(),
  scopes: z.array(z.object({ type: scopeType })),
})

function ownMembersOf({ origin, allow }: TrustedOrigin) {
  return { origin, scopes: allow.map((use) => ({ type: SCOPE_OF_USE[use] })) }
}

export function toOriginInput(body: z.output<typeof originBody>) {
  const types = [...new Set(body.scopes.map(({ type }) => type))]
  const allow = types.flatMap((type) => ORIGIN_USES.filter((use) => SCOPE_OF_USE[use] === type))
  return { name: body.name, origin: body.origin, status: statusIn(body), allow }
}

const ORIGINS: Resource<TrustedOrigin, typeof originBody> = {
  path: '/api/v1/trustedOrigins',
  area: 'trustedOrigins',
  noun: 'a trusted origin',
  kind: TRUSTED_ORIGINS,
  storeOf: (services) => services.trustedOrigins,
  body: originBody,
  object: originObject,
  show: async (origin, context): Promise<z.input<typeof originObject>> => ({
    ...(await showDocument(ORIGINS, origin, context)),
    ...ownMembersOf(origin),
  }),
  put: (edit, body, known) => putTrustedOrigin(edit, toOriginInput(body), known),
  remove: deleteTrustedOrigin,
}

export const trustedOriginOperations = [
  listOperation({
    id: 'listTrustedOrigins',
    path: ORIGINS.path,
    summary: 'List the trusted origins',
    area: ORIGINS.area,
    query: {
      q: z.string().optional().describe('The start of a name or an origin.'),
      filter: z.string().optional(),
    },
    sizes: { usual: 20, most: 200 },
    item: ORIGINS.object,
    handle(call) {
      const { q, filter: text } = call.query
      const filter = text && readFilter(text, ['id', 'name', 'origin', 'status', 'scopes.type'])
      return pageOfDocuments(ORIGINS, call, (origin) => {
        const status = statuses.show(statusOf(origin))
        const shown = { ...origin, ...ownMembersOf(origin), status }
        const isFound = startsWith(q, origin.name, origin.origin)
        return isFound && (!filter || matchesFilter(filter, shown))
      })
    },
  }),
  ...documentOperations(ORIGINS),
]
