import { z } from 'zod'
import { linkedIssuersOf } from '../../directory/links.ts'
import { appendQuery } from '../../http/urls.ts'
import { assigneeIdsOf, clientIdsAssignedTo } from '../../registry/assignments.ts'
import type { Client } from '../../registry/clients.ts'
import { socialProviders } from '../../registry/identity-providers.ts'
import { listOperation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { annotationsOf } from '../apps/annotations.ts'
import { namedUser } from './named-user.ts'
import { USERS_PATH } from './user-object.ts'

const appLinkObject = z.object({
  id: z.string(),
  appInstanceId: z.string(),
  appName: z.literal('oidc_client'),
  label: z.string(),
  linkUrl: z.string().nullable().describe("From the app's initiate_login_uri, if it has one."),
  logoUrl: z.string().nullable(),
  hidden: z.boolean(),
})

/** Without the provider's settings, which need the scope of providers. */
const providerSummary = z.object({
  id: z.string(),
  name: z.string(),
  type: z.string(),
  protocol: z.object({ issuer: z.object({ url: z.string() }) }),
})

function showAppLink(url: string, client: Client): z.input<typeof appLinkObject> {
  const { initiate_login_uri: start, logo_uri: logo, visibility } = annotationsOf(client)
  return {
    id: client.id,
    appInstanceId: client.id,
    appName: 'oidc_client',
    label: client.name,
    // OIDC Core §4
    linkUrl: start && URL.canParse(start) ? appendQuery(start, { iss: url }) : null,
    logoUrl: logo || null,
    hidden: visibility?.hide?.web ?? true,
  }
}

export const connectionOperations = [
  listOperation({
    id: 'listAppLinks',
    path: `${USERS_PATH}/{userId}/appLinks`,
    summary: 'List the active apps that a user is assigned to, and can sign in to in a browser',
    area: 'users',
    item: appLinkObject,
    async handle(call) {
      const { url, queries, clients } = call.services
      const user = await namedUser(call)
      if (user.status === 'DEPROVISIONED') return { items: [] }
      const ids = await clientIdsAssignedTo(queries, assigneeIdsOf(user))
      const all = await clients.readMany(queries, ids)
      const open = all.filter(
        (client) => client.status === 'active' && client.redirectUris.length > 0,
      )
      return pageById(
        open.map((client) => showAppLink(url, client)),
        call.page,
      )
    },
  }),

  listOperation({
    id: 'listUserIdentityProviders',
    path: `${USERS_PATH}/{userId}/idps`,
    summary: 'List the providers that a user is linked to',
    area: 'users',
    item: providerSummary,
    async handle(call) {
      const { queries, identityProviders } = call.services
      const issuers = await linkedIssuersOf(queries, (await namedUser(call)).id)
      const linked = (await socialProviders(identityProviders))
        .filter(({ issuer }) => issuers.includes(issuer))
        .map(({ id, name, type, issuer }) => {
          const oktaType = type === 'okta' ? 'OIDC' : type.toUpperCase()
          return { id, name, type: oktaType, protocol: { issuer: { url: issuer } } }
        })
      return pageById(linked, call.page)
    },
  }),
]
