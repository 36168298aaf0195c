import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import type { SocialProvider } from '../../registry/identity-providers.ts'
import { idFromNames } from '../../secrets/ids.ts'
import { listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { found, links } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { USER_TYPE_ID } from '../users/user-object.ts'

// A provider's `profile`, as Okta's profile mapping. Terraform reads it after every change.

const PATH = '/api/v1/mappings'
const area = 'idps'

const side = z.object({ id: z.string(), name: z.string(), type: z.string() })

const mappingObject = z.object({
  id: z.string(),
  source: side,
  target: side,
  properties: z.record(z.string(), z.object({ expression: z.string(), pushStatus: z.string() })),
  _links: links,
})

function show(provider: SocialProvider, url: string): z.input<typeof mappingObject> {
  const id = idFromNames('mapping', provider.id)
  const pushStatus = provider.updateProfile === false ? 'DONT_PUSH' : 'PUSH'
  const properties = Object.entries(provider.profile).map(([attribute, expression]) => [
    attribute,
    { expression, pushStatus: attribute === 'email' ? 'DONT_PUSH' : pushStatus },
  ])
  return {
    id,
    source: { id: provider.id, name: provider.name, type: 'appuser' },
    target: { id: USER_TYPE_ID, name: 'user', type: 'user' },
    properties: Object.fromEntries(properties),
    _links: { self: link(`${url}${PATH}/${id}`, 'GET') },
  }
}

async function allMappings({ identityProviders, queries, url }: ManagementServices) {
  const providers = await identityProviders.readAll(queries)
  return providers
    .filter((provider) => provider.type !== 'saml')
    .map((provider) => show(provider, url))
}

export const mappingOperations = [
  listOperation({
    id: 'listProfileMappings',
    path: PATH,
    summary: "List how identity providers' claims become profiles",
    area,
    query: { sourceId: z.string().optional(), targetId: z.string().optional() },
    sizes: { usual: 20, most: 200 },
    item: mappingObject,
    async handle({ services, query: { sourceId, targetId }, page }) {
      const wanted = (await allMappings(services))
        .filter(({ source }) => !sourceId || source.id === sourceId)
        .filter(({ target }) => !targetId || target.id === targetId)
      return pageById(wanted, page)
    },
  }),

  operation({
    id: 'getProfileMapping',
    method: 'GET',
    path: `${PATH}/{mappingId}`,
    summary: "Show how an identity provider's claims become a profile",
    area,
    response: mappingObject,
    async handle({ services, params: { mappingId } }) {
      const mapping = (await allMappings(services)).find(({ id }) => id === mappingId)
      return found(mapping, mappingId, 'ProfileMapping')
    },
  }),
]
