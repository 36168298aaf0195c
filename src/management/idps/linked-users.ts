import { z } from 'zod'
import { type LinkRow, linksAt } from '../../directory/links.ts'
import { link } from '../../http/okta-api.ts'
import { name } from '../../provisioning/definitions/fields.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { linkUser, unlinkUser } from '../../provisioning/users/provider-links.ts'
import type { Queries } from '../../store/tables.ts'
import { isoTime } from '../../time/clock.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageOfRows } from '../api/paging.ts'
import { found, links, timestamp } from '../api/shapes.ts'
import { requireScope } from '../caller.ts'
import { namedDocument, requireUser } from '../lookups.ts'
import { PROVIDERS } from './providers.ts'

const PATH = '/api/v1/idps/{id}/users'
const area = 'idps'

type LinkCall = Context & { params: { id: string; userId: string } }

const linkObject = z.object({
  id: z.string().describe("The user's."),
  externalId: z.string().describe('Their subject at the provider.'),
  created: timestamp,
  lastUpdated: timestamp,
  profile: z.object({}),
  _links: links,
})

function show(row: LinkRow, { services, params }: Context & { params: { id: string } }) {
  const idp = `${services.url}/api/v1/idps/${params.id}`
  return {
    id: row.userId,
    externalId: row.subject,
    created: isoTime(row.createdAt),
    lastUpdated: isoTime(row.createdAt),
    profile: {},
    _links: {
      self: link(`${idp}/users/${row.userId}`, 'GET', 'DELETE'),
      idp: link(idp, 'GET'),
      user: link(`${services.url}/api/v1/users/${row.userId}`, 'GET'),
    },
  }
}

async function namedLink(call: LinkCall, queries: Queries): Promise<LinkRow> {
  const { userId } = call.params
  const { issuer } = await namedDocument(PROVIDERS, call, queries)
  const [row] = await linksAt(queries, issuer, { userId, limit: 1 })
  return found(row, userId, 'IdpUser')
}

/** A link is one of a user's credentials. */
async function partiesOf(call: LinkCall, { tx }: Edit) {
  const { caller, params } = call
  requireScope(caller, 'okta.users.manage')
  const provider = await namedDocument(PROVIDERS, call, tx)
  const user = await requireUser(tx, params.userId)
  if (user.isAdmin) requireScope(caller, 'okta.roles.manage')
  return { provider, user }
}

export const linkedUserOperations = [
  listOperation({
    id: 'listIdentityProviderApplicationUsers',
    path: PATH,
    summary: 'List the users who are linked to an identity provider',
    area,
    query: { q: z.string().optional().describe('The start of a login.') },
    sizes: { usual: 20, most: 200 },
    item: linkObject,
    async handle(call) {
      const { services, query, page } = call
      const { issuer } = await namedDocument(PROVIDERS, call)
      const search = { loginPrefix: query.q, after: page.after, limit: page.limit + 1 }
      const rows = await linksAt(services.queries, issuer, search)
      const { items, next } = pageOfRows(rows, page, ({ subject }) => subject)
      return { items: items.map((row) => show(row, call)), next }
    },
  }),

  operation({
    id: 'getIdentityProviderApplicationUser',
    method: 'GET',
    path: `${PATH}/{userId}`,
    summary: "Show a user's link to an identity provider",
    area,
    response: linkObject,
    handle: async (call) => show(await namedLink(call, call.services.queries), call),
  }),

  operation({
    id: 'linkUserToIdentityProvider',
    method: 'POST',
    path: `${PATH}/{userId}`,
    summary: 'Link a user to an identity provider. It also needs okta.users.manage',
    area,
    body: z.object({ externalId: name }),
    response: linkObject,
    handle: (call) =>
      call.edit(async (edit) => {
        const { provider, user } = await partiesOf(call, edit)
        await linkUser(edit, provider, user, call.body.externalId)
        return show(await namedLink(call, edit.tx), call)
      }),
  }),

  operation({
    id: 'unlinkUserFromIdentityProvider',
    method: 'DELETE',
    path: `${PATH}/{userId}`,
    summary: 'Unlink a user from an identity provider. It also needs okta.users.manage',
    area,
    handle: (call) =>
      call.edit(async (edit) => {
        const { provider, user } = await partiesOf(call, edit)
        await namedLink(call, edit.tx)
        await unlinkUser(edit, provider, user)
      }),
  }),
]
