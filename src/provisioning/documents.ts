import { changedKeys } from '../audit/differences.ts'
import type { EventType } from '../audit/event.ts'
import type { Delivery } from '../registry/channels.ts'
import type { Documents } from '../registry/documents.ts'
import type { Hook } from '../registry/hooks.ts'
import type { IdentityProvider } from '../registry/identity-providers.ts'
import type { Reference } from '../registry/policies.ts'
import type { TrustedIssuer } from '../registry/trusted-issuers.ts'
import type { TrustedOrigin } from '../registry/trusted-origins.ts'
import { type IdKind, idFromNames } from '../secrets/ids.ts'
import { quote } from '../text/quote.ts'
import { revokeGrants } from '../tokens/grant-revocation.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'

/** Settings for which saving is a write and an event. */
export interface DocumentKind<Document extends Reference> {
  idKind: IdKind
  partyType: string
  events: Record<'created' | 'updated' | 'deleted', EventType>
  /** It vouches for users, and their tokens end when it is removed. */
  vouches?: boolean
  storeOf(edit: Edit): Documents<Document>
}

export const HOOKS: DocumentKind<Hook> = {
  idKind: 'hook',
  partyType: 'InlineHook',
  events: {
    created: 'inline_hook.created',
    updated: 'inline_hook.updated',
    deleted: 'inline_hook.deleted',
  },
  storeOf: (edit) => edit.hooks,
}

export const TRUSTED_ORIGINS: DocumentKind<TrustedOrigin> = {
  idKind: 'trustedOrigin',
  partyType: 'TrustedOrigin',
  events: eventsUnder('security.trusted_origin'),
  storeOf: (edit) => edit.trustedOrigins,
}

export const TRUSTED_ISSUERS: DocumentKind<TrustedIssuer> = {
  idKind: 'trustedIssuer',
  partyType: 'TrustedIssuer',
  events: eventsUnder('security.trusted_issuer'),
  vouches: true,
  storeOf: (edit) => edit.trustedIssuers,
}

export const IDENTITY_PROVIDERS: DocumentKind<IdentityProvider> = {
  idKind: 'identityProvider',
  partyType: 'IdentityProvider',
  events: eventsUnder('system.idp.lifecycle'),
  vouches: true,
  storeOf: (edit) => edit.identityProviders,
}

export const DELIVERY: DocumentKind<Delivery> = {
  idKind: 'delivery',
  partyType: 'Delivery',
  events: eventsUnder('system.delivery'),
  storeOf: (edit) => edit.deliveries,
}

function eventsUnder<Prefix extends string>(prefix: Prefix) {
  return {
    created: `${prefix}.create`,
    updated: `${prefix}.update`,
    deleted: `${prefix}.delete`,
  } as const
}

/** A definition's id follows from its name, unless it gives one. */
export function withId<Definition extends { id?: string; name: string }>(
  { idKind }: { idKind: IdKind },
  definition: Definition,
): Definition & Reference {
  return { ...definition, id: definition.id ?? idFromNames(idKind, definition.name) }
}

export async function saveDocument<Document extends Reference>(
  edit: Edit,
  kind: DocumentKind<Document>,
  document: Document,
): Promise<void> {
  const store = kind.storeOf(edit)
  const known = await store.read(edit.tx, document.id)
  const changed = known && changedKeys(known, document)
  if (changed?.length === 0) return

  await store.put(edit.tx, document, edit.manager, edit.now)
  const type = known ? kind.events.updated : kind.events.created
  edit.record({ type, targets: [partyOf(kind, document)], facts: changed && { changed } })
}

export async function removeDocument<Document extends Reference>(
  edit: Edit,
  kind: DocumentKind<Document>,
  id: string,
): Promise<void> {
  const store = kind.storeOf(edit)
  const document = await store.read(edit.tx, id)
  if (!document) return
  await store.delete(edit.tx, id)
  if (kind.vouches) await revokeGrants(edit, { provider_id: id }, 'its provider was removed')
  edit.record({ type: kind.events.deleted, targets: [partyOf(kind, document)] })
}

export async function requireHook(edit: Edit, name: string): Promise<Reference> {
  const hook = (await edit.hooks.readAll(edit.tx)).find((known) => known.name === name)
  if (hook) return { id: hook.id, name }
  throw new ProvisioningError(`There is no hook ${quote(name)}.`)
}

function partyOf({ partyType }: { partyType: string }, { id, name }: Reference) {
  return { type: partyType, id, displayName: name }
}
