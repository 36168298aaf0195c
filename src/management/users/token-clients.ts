import { z } from 'zod'
import { consentsOf } from '../../policy/given-consents.ts'
import { clientsHoldingTokens } from '../../tokens/held-tokens.ts'
import { listOperation } from '../api/operation.ts'
import { type PageRequest, pageById } from '../api/paging.ts'
import { links } from '../api/shapes.ts'
import { requireServer } from '../lookups.ts'
import type { ManagementServices } from '../services.ts'
import { namedUser } from './named-user.ts'
import { USERS_PATH } from './user-object.ts'

const clientSummary = z.object({ client_id: z.string(), client_name: z.string(), _links: links })

async function pageOfClients(
  { url, queries, clients }: ManagementServices,
  { ids, path }: { ids: string[]; path: string },
  page: PageRequest,
) {
  const { items, next } = pageById(
    [...new Set(ids)].map((id) => ({ id })),
    page,
  )
  const known = await clients.readMany(
    queries,
    items.map(({ id }) => id),
  )
  const shown = known.map(({ id, name }) => {
    const tokens = { href: `${url}${path}/clients/${encodeURIComponent(id)}/tokens` }
    return { client_id: id, client_name: name, _links: { tokens } }
  })
  return { items: shown, next }
}

export const tokenClientOperations = [
  listOperation({
    id: 'listUserClients',
    path: `${USERS_PATH}/{userId}/clients`,
    summary: "List the clients that have a user's consent or refresh token",
    area: 'users',
    item: clientSummary,
    async handle(call) {
      const { queries, clock } = call.services
      const { id } = await namedUser(call)
      const ids = [
        ...(await consentsOf(queries, id)).map(({ clientId }) => clientId),
        ...(await clientsHoldingTokens(queries, { user_id: id }, clock.now())),
      ]
      return pageOfClients(call.services, { ids, path: `${USERS_PATH}/${id}` }, call.page)
    },
  }),

  listOperation({
    id: 'listOAuth2ClientsForAuthorizationServer',
    path: '/api/v1/authorizationServers/{authServerId}/clients',
    summary: 'List the clients that hold a refresh token from a server',
    area: 'authorizationServers',
    item: clientSummary,
    async handle({ services, params: { authServerId: id }, page }) {
      const { queries, clock } = services
      await requireServer(queries, id)
      const ids = await clientsHoldingTokens(queries, { server_id: id }, clock.now())
      return pageOfClients(services, { ids, path: `/api/v1/authorizationServers/${id}` }, page)
    },
  }),
]
