import { z } from 'zod'
import { forbidden, link } from '../http/okta-api.ts'
import { apiTokenDefinition, createApiToken, revokeApiToken } from '../provisioning/api-tokens.ts'
import { API_TOKEN_ACCESS, type ApiToken, allApiTokens } from '../registry/api-tokens.ts'
import { isoTime } from '../time/clock.ts'
import { type Context, listOperation, operation } from './api/operation.ts'
import { pageById } from './api/paging.ts'
import { links, timestamp } from './api/shapes.ts'
import { requireApiToken } from './lookups.ts'

const PATH = '/api/v1/api-tokens'
const area = 'apiTokens'

const apiTokenObject = z.object({
  id: z.string(),
  name: z.string(),
  access: z.enum(API_TOKEN_ACCESS),
  userId: z.string().nullable().describe('The administrator whose rights it has, if any.'),
  created: timestamp,
  lastUsed: timestamp.nullable(),
  _links: links,
})

function show(token: ApiToken, url: string): z.input<typeof apiTokenObject> {
  const { id, name, access, ownerId, createdAt, lastUsedAt } = token
  return {
    id,
    name,
    access,
    userId: ownerId,
    created: isoTime(createdAt),
    lastUsed: lastUsedAt === null ? null : isoTime(lastUsedAt),
    _links: { self: link(`${url}${PATH}/${id}`, 'GET', 'DELETE') },
  }
}

function revoke({ edit }: Context, id: string): Promise<void> {
  return edit(async (edit) => {
    await revokeApiToken(edit, await requireApiToken(edit.tx, id))
  })
}

export const apiTokenOperations = [
  listOperation({
    id: 'listApiTokens',
    path: PATH,
    summary: 'List the API tokens',
    area,
    item: apiTokenObject,
    async handle({ services: { queries, url }, page }) {
      const tokens = (await allApiTokens(queries)).map((token) => show(token, url))
      return pageById(tokens, page)
    },
  }),

  operation({
    id: 'createApiToken',
    method: 'POST',
    path: PATH,
    summary: 'Make an API token. Its value is in this answer only. Okta has no such call',
    area,
    body: apiTokenDefinition.extend({
      userId: z.string().optional().describe("Its owner. Default: the caller's own."),
    }),
    status: 201,
    response: apiTokenObject.extend({ token: z.string() }),
    async handle({ services, caller, body: { userId, ...definition }, edit }) {
      const ownerId = userId ?? caller.user?.id ?? null
      // Either would let a caller keep rights after losing them.
      if (caller.bearer) throw forbidden({ cause: 'An access token cannot make an API token.' })
      if (caller.user && ownerId !== caller.user.id) {
        throw forbidden({ cause: "An administrator's token can make tokens only for them." })
      }
      const { token, value } = await edit((edit) => createApiToken(edit, definition, ownerId))
      return { ...show(token, services.url), token: value }
    },
  }),

  operation({
    id: 'getApiToken',
    method: 'GET',
    path: `${PATH}/{tokenId}`,
    summary: 'Show an API token, without its value',
    area,
    response: apiTokenObject,
    async handle({ services: { queries, url }, params: { tokenId } }) {
      return show(await requireApiToken(queries, tokenId), url)
    },
  }),

  operation({
    id: 'revokeCurrentApiToken',
    method: 'DELETE',
    path: `${PATH}/current`,
    summary: 'Revoke the API token that makes this call',
    area,
    handle: (call) => revoke(call, call.caller.apiToken?.id ?? 'current'),
  }),

  operation({
    id: 'revokeApiToken',
    method: 'DELETE',
    path: `${PATH}/{tokenId}`,
    summary: 'Revoke an API token',
    area,
    handle: (call) => revoke(call, call.params.tokenId),
  }),
]
