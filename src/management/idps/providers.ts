import { z } from 'zod'
import { findGroupById } from '../../directory/groups.ts'
import {
  deleteProvider,
  putProvider,
  reachesAdministrator,
} from '../../provisioning/documents/identity-providers.ts'
import { IDENTITY_PROVIDERS } from '../../provisioning/documents/kinds.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { IdentityProvider } from '../../registry/identity-providers.ts'
import { allCertificates } from '../../registry/provider-certificates.ts'
import { listOperation } from '../api/operation.ts'
import { startsWith } from '../api/searches.ts'
import { requireScope } from '../caller.ts'
import {
  documentOperations,
  pageOfDocuments,
  type Resource,
  showDocument,
} from '../documents/resource.ts'
import { providerBody } from './provider-body.ts'
import { type Lookups, toProviderInput } from './provider-input.ts'
import { OKTA_TYPE_OF, providerLinks, providerObject, showProvider } from './provider-object.ts'

function lookupsIn({ tx, identityProviders }: Edit): Lookups {
  return {
    groupName: async (id) => (await findGroupById(tx, id))?.name,
    certificate: async (kid) =>
      (await allCertificates(tx, identityProviders)).find((key) => key.kid === kid)?.certificate,
  }
}

export const PROVIDERS: Resource<IdentityProvider, typeof providerBody> = {
  path: '/api/v1/idps',
  area: 'idps',
  noun: 'an identity provider',
  kind: IDENTITY_PROVIDERS,
  storeOf: (services) => services.identityProviders,
  body: providerBody,
  object: providerObject,
  async show(provider, context): Promise<z.input<typeof providerObject>> {
    const { _links, ...common } = await showDocument(PROVIDERS, provider, context)
    return {
      ...common,
      ...(await showProvider(provider, context)),
      _links: { ..._links, ...providerLinks(provider, context.services.url) },
    }
  },
  put: async (edit, body, known) =>
    putProvider(edit, await toProviderInput(lookupsIn(edit), body, known), known),
  remove: deleteProvider,
  async guard(edit, provider, caller) {
    if (await reachesAdministrator(edit.tx, provider)) requireScope(caller, 'okta.roles.manage')
  },
}

export const providerOperations = [
  listOperation({
    id: 'listIdentityProviders',
    path: PROVIDERS.path,
    summary: 'List the identity providers',
    area: PROVIDERS.area,
    query: {
      q: z
        .string()
        .optional()
        .describe('The start of a name. With `limit=1`, a whole name comes first.'),
      type: z.string().optional(),
    },
    sizes: { usual: 20, most: 200 },
    item: PROVIDERS.object,
    async handle(call) {
      const { q, type } = call.query
      const { identityProviders, queries } = call.services
      const hasType = (provider: IdentityProvider) => !type || OKTA_TYPE_OF[provider.type] === type
      // Terraform looks a name up with `limit=1`.
      const all = await identityProviders.readAll(queries)
      const named = all.find((provider) => provider.name === q && hasType(provider))
      return pageOfDocuments(PROVIDERS, call, (provider) =>
        named && call.page.limit === 1
          ? provider.id === named.id
          : hasType(provider) && startsWith(q, provider.name),
      )
    },
  }),
  ...documentOperations(PROVIDERS),
]
