import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { revokeTokens } from '../../provisioning/users/access.ts'
import type { ApiArea } from '../../registry/scopes.ts'
import { isoTime } from '../../time/clock.ts'
import { type HeldToken, heldTokens, type TokenHolders } from '../../tokens/held-tokens.ts'
import { type Context, listOperation, type Operation, operation } from '../api/operation.ts'
import { pageOfRows } from '../api/paging.ts'
import { found, links, timestamp } from '../api/shapes.ts'
import { requireServer } from '../lookups.ts'
import { expandScope, type Issuers, readIssuers, scopeSummary } from './granted-scopes.ts'
import { namedUser } from './named-user.ts'
import { USERS_PATH } from './user-object.ts'

const tokenObject = z.object({
  id: z.string(),
  status: z.literal('ACTIVE'),
  created: timestamp,
  lastUpdated: timestamp,
  expiresAt: timestamp,
  issuer: z.string(),
  clientId: z.string(),
  userId: z.string(),
  scopes: z.array(z.string()),
  _embedded: z.object({ scopes: z.array(scopeSummary) }).optional(),
  _links: links,
})

/** One of the three places under which Okta shows refresh tokens. */
interface Place {
  path: string
  area: ApiArea
  whose: string
  /** Okta's names for listing, showing, revoking one and revoking all. */
  ids: [string, string, string, string]
}

const PLACES: Place[] = [
  {
    path: `${USERS_PATH}/{userId}/clients/{clientId}/tokens`,
    area: 'users',
    whose: 'that a client holds for a user',
    ids: [
      'listRefreshTokensForUserAndClient',
      'getRefreshTokenForUserAndClient',
      'revokeTokenForUserAndClient',
      'revokeTokensForUserAndClient',
    ],
  },
  {
    path: '/api/v1/apps/{appId}/tokens',
    area: 'apps',
    whose: 'that an app holds',
    ids: [
      'listOAuth2TokensForApplication',
      'getOAuth2TokenForApplication',
      'revokeOAuth2TokenForApplication',
      'revokeOAuth2TokensForApplication',
    ],
  },
  {
    path: '/api/v1/authorizationServers/{authServerId}/clients/{clientId}/tokens',
    area: 'authorizationServers',
    whose: 'that a client holds from a server',
    ids: [
      'listRefreshTokensForAuthorizationServerAndClient',
      'getRefreshTokenForAuthorizationServerAndClient',
      'revokeRefreshTokenForAuthorizationServerAndClient',
      'revokeRefreshTokensForAuthorizationServerAndClient',
    ],
  },
]

type TokenCall = Context & { params: unknown }

const tokenParams = z
  .object({
    userId: z.string(),
    authServerId: z.string(),
    appId: z.string(),
    clientId: z.string(),
    tokenId: z.string(),
  })
  .partial()

async function namedHolders(call: TokenCall): Promise<TokenHolders> {
  const { userId, authServerId, appId = '', clientId = appId } = tokenParams.parse(call.params)
  const { queries, clients } = call.services
  found(await clients.find(clientId), clientId, 'AppInstance')
  if (userId !== undefined) {
    return { client_id: clientId, user_id: (await namedUser({ ...call, params: { userId } })).id }
  }
  if (authServerId === undefined) return { client_id: clientId }
  await requireServer(queries, authServerId)
  return { client_id: clientId, server_id: authServerId }
}

async function namedToken(call: TokenCall, id: string): Promise<HeldToken> {
  const { queries, clock } = call.services
  const of = { ...(await namedHolders(call)), id }
  const [token] = await heldTokens(queries, of, { now: clock.now(), limit: 1 })
  return found(token, id, 'RefreshToken')
}

function show(
  { services: { url }, query }: Context & { query: { expand?: string } },
  issuers: Issuers,
  token: HeldToken,
) {
  const { id, userId, clientId, serverId, scopes } = token
  const user = `${url}${USERS_PATH}/${userId}`
  const self = `${user}/clients/${encodeURIComponent(clientId)}/tokens/${id}`
  const summaries = query.expand && scopes.map((name) => issuers.scopeOf(serverId, name))
  return {
    id,
    status: 'ACTIVE',
    created: isoTime(token.createdAt),
    lastUpdated: isoTime(token.rotatedAt),
    expiresAt: isoTime(token.expiresAt),
    issuer: issuers.urlOf(serverId),
    clientId,
    userId,
    scopes,
    _embedded: summaries ? { scopes: summaries } : undefined,
    _links: { self: link(self, 'GET'), revoke: link(self, 'DELETE'), user: { href: user } },
  } satisfies z.input<typeof tokenObject>
}

function operationsAt({ path, area, whose, ids }: Place): Operation[] {
  const [listId, getId, revokeId, revokeAllId] = ids
  const tokenPath = `${path}/{tokenId}` as '/{tokenId}'
  return [
    listOperation({
      id: listId,
      path,
      summary: `List the live refresh tokens ${whose}, without their values`,
      area,
      query: expandScope,
      item: tokenObject,
      async handle(call) {
        const { services, page } = call
        const range = { now: services.clock.now(), after: page.after, limit: page.limit + 1 }
        const tokens = await heldTokens(services.queries, await namedHolders(call), range)
        const issuers = await readIssuers(services)
        const shown = tokens.map((token) => show(call, issuers, token))
        return pageOfRows(shown, page, ({ id }) => id)
      },
    }),

    operation({
      id: getId,
      method: 'GET',
      path: tokenPath,
      summary: `Show one of the refresh tokens ${whose}`,
      area,
      query: expandScope,
      response: tokenObject,
      handle: async (call) =>
        show(call, await readIssuers(call.services), await namedToken(call, call.params.tokenId)),
    }),

    operation({
      id: revokeId,
      method: 'DELETE',
      path: tokenPath,
      summary: `Revoke one of the refresh tokens ${whose}, and its access tokens`,
      area,
      async handle(call) {
        const { id, userId, clientId, serverId } = await namedToken(call, call.params.tokenId)
        const of = { id, user_id: userId, client_id: clientId, server_id: serverId }
        await call.edit((edit) => revokeTokens(edit, of))
      },
    }),

    operation({
      id: revokeAllId,
      method: 'DELETE',
      path,
      summary: `Revoke all the refresh tokens ${whose}, and the users' access tokens`,
      area,
      async handle(call) {
        const of = await namedHolders(call)
        await call.edit((edit) => revokeTokens(edit, of))
      },
    }),
  ]
}

export const tokenOperations = PLACES.flatMap(operationsAt)
