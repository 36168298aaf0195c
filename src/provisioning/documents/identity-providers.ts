import { isDeepStrictEqual } from 'node:util'
import type { z } from 'zod'
import { findGroup } from '../../directory/groups.ts'
import { linkedIssuersOf, removeLinksAt } from '../../directory/links.ts'
import { mayVouchFor } from '../../policy/vouching.ts'
import type { IdentityProvider } from '../../registry/identity-providers.ts'
import { managerOf } from '../../registry/ownership.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import { formatDuration } from '../../time/duration.ts'
import { checked } from '../definitions/check.ts'
import { orNone } from '../definitions/fields.ts'
import { identityProviderDefinition } from '../definitions/identity-provider.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { deleteDocument, identityOf, keptSecret, putDocument } from './edits.ts'
import { IDENTITY_PROVIDERS } from './kinds.ts'

export type ProviderConfig = z.input<typeof identityProviderDefinition>

/** The entry of `identityProviders` that applies to this very provider. It holds the secret. */
export function providerConfig(provider: IdentityProvider): ProviderConfig {
  const skew = provider.maxClockSkew
  const maxClockSkew = skew === undefined ? undefined : formatDuration(skew)
  if (provider.type === 'saml') {
    return { ...provider, maxClockSkew, clients: orNone(provider.clients) }
  }

  const { type, issuer, subject, endpoints, openIdEndpoints, ...rest } = provider
  const common = { ...rest, maxClockSkew }
  if (type === 'google') return { type, issuer, ...common }
  if (type === 'github') return { type, url: issuer.replace(/\/login\/oauth$/, ''), ...common }
  if (type === 'microsoft') {
    const [, url, tenant = ''] = /^(.*)\/([^/]+)\/v2\.0$/.exec(issuer) ?? []
    return { type, tenant, url, ...common }
  }
  if (endpoints) return { type: 'oauth2', issuer, endpoints, subject, ...common }
  return { type: type === 'okta' ? type : 'oidc', issuer, endpoints: openIdEndpoints, ...common }
}

/** Makes one from its config, or replaces `known`, whose `clientSecret` may then be left out. */
export async function putProvider(
  edit: Edit,
  input: Record<string, unknown>,
  known?: IdentityProvider,
): Promise<IdentityProvider> {
  if (known) await requireEditable(edit, 'identity_providers', known.id)
  if (known && input.type !== known.type) throw new ProvisioningError('It cannot change.', 'type')
  const stored = known?.type === 'saml' || input.clientSecret ? undefined : known?.clientSecret
  const definition = checked(identityProviderDefinition, {
    ...input,
    ...(stored && { clientSecret: stored }),
  })
  const provider: IdentityProvider = {
    ...definition,
    ...identityOf(edit, IDENTITY_PROVIDERS, known),
  }
  if (known) keptSecret(stored, !isDeepStrictEqual(urlsOf(known), urlsOf(provider)), 'clientSecret')
  await requireReferences(edit, provider)
  return putDocument(edit, IDENTITY_PROVIDERS, provider)
}

/** With its links, or the next provider to name this issuer would get those accounts. */
export async function deleteProvider(edit: Edit, provider: IdentityProvider): Promise<void> {
  await deleteDocument(edit, IDENTITY_PROVIDERS, provider)
  await removeLinksAt(edit.tx, provider.issuer)
}

/** Whether whoever runs this provider could sign in as an administrator without their help. */
export async function reachesAdministrator(queries: Queries, provider: IdentityProvider) {
  const administrators = await queries
    .selectFrom('users')
    .select(['id', 'login'])
    .where('is_admin', '=', 1)
    .execute()
  for (const { id, login } of administrators) {
    if (!mayVouchFor(provider, login)) continue
    if (provider.type === 'saml' || provider.linkByEmail.length > 0) return true
    if ((await linkedIssuersOf(queries, id)).includes(provider.issuer)) return true
  }
  return false
}

function urlsOf(provider: IdentityProvider) {
  if (provider.type === 'saml') return []
  return [provider.issuer, provider.endpoints?.token, provider.openIdEndpoints?.token]
}

async function requireReferences(edit: Edit, provider: IdentityProvider): Promise<void> {
  if (provider.type !== 'saml') {
    for (const name of Object.keys(provider.groups)) {
      if (await findGroup(edit.tx, name)) continue
      throw new ProvisioningError(`There is no group ${quote(name)}.`, `groups.${name}`)
    }
    return
  }
  for (const id of provider.clients ?? []) {
    if (await managerOf(edit.tx, 'clients', id)) continue
    throw new ProvisioningError(`There is no client ${quote(id)}.`, 'clients')
  }
}
