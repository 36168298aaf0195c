import { changedKeys } from '../audit/differences.ts'
import type { EventType } from '../audit/event.ts'
import type { Delivery } from '../registry/channels.ts'
import { type Documents, isActive, type Switchable } from '../registry/documents.ts'
import type { Hook } from '../registry/hooks.ts'
import type { IdentityProvider } from '../registry/identity-providers.ts'
import type { Reference } from '../registry/policies.ts'
import type { TrustedIssuer } from '../registry/trusted-issuers.ts'
import type { TrustedOrigin } from '../registry/trusted-origins.ts'
import { type IdKind, idFromNames } from '../secrets/ids.ts'
import { endProviderSessions } from '../signin/federation/provider-sessions.ts'
import { quote } from '../text/quote.ts'
import { revokeGrants } from '../tokens/grant-revocation.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'

/** Settings for which saving is a write and an event. */
export interface DocumentKind<Document extends Reference> {
  idKind: IdKind
  partyType: string
  events: Record<'created' | 'updated' | 'deleted', EventType>
  /** Of a kind that has a status. */
  statusEvents?: Record<'activated' | 'deactivated', EventType>
  /** The members in which any two must differ. */
  uniqueKeys: readonly (keyof Document & string)[]
  /** It vouches for users, and their sessions and tokens end when it is removed or deactivated. */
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
  statusEvents: { activated: 'inline_hook.activated', deactivated: 'inline_hook.deactivated' },
  uniqueKeys: ['name'],
  storeOf: (edit) => edit.hooks,
}

export const TRUSTED_ORIGINS: DocumentKind<TrustedOrigin> = {
  idKind: 'trustedOrigin',
  partyType: 'TrustedOrigin',
  events: eventsUnder('security.trusted_origin'),
  statusEvents: statusEventsUnder('security.trusted_origin'),
  uniqueKeys: ['origin', 'name'],
  storeOf: (edit) => edit.trustedOrigins,
}

export const TRUSTED_ISSUERS: DocumentKind<TrustedIssuer> = {
  idKind: 'trustedIssuer',
  partyType: 'TrustedIssuer',
  events: eventsUnder('security.trusted_issuer'),
  uniqueKeys: ['name', 'issuer'],
  vouches: true,
  storeOf: (edit) => edit.trustedIssuers,
}

export const IDENTITY_PROVIDERS: DocumentKind<IdentityProvider> = {
  idKind: 'identityProvider',
  partyType: 'IdentityProvider',
  events: eventsUnder('system.idp.lifecycle'),
  statusEvents: statusEventsUnder('system.idp.lifecycle'),
  uniqueKeys: ['name', 'issuer'],
  vouches: true,
  storeOf: (edit) => edit.identityProviders,
}

export const DELIVERY: DocumentKind<Delivery> = {
  idKind: 'delivery',
  partyType: 'Delivery',
  events: eventsUnder('system.delivery'),
  uniqueKeys: [],
  storeOf: (edit) => edit.deliveries,
}

function eventsUnder<Prefix extends string>(prefix: Prefix) {
  return {
    created: `${prefix}.create`,
    updated: `${prefix}.update`,
    deleted: `${prefix}.delete`,
  } as const
}

function statusEventsUnder<Prefix extends string>(prefix: Prefix) {
  return { activated: `${prefix}.activate`, deactivated: `${prefix}.deactivate` } as const
}

/** A definition's id follows from its name, unless it gives one. */
export function withId<Definition extends { id?: string; name: string }>(
  { idKind }: { idKind: IdKind },
  definition: Definition,
): Definition & Reference {
  return { ...definition, id: definition.id ?? idFromNames(idKind, definition.name) }
}

export async function saveDocument<Document extends Reference & Switchable>(
  edit: Edit,
  kind: DocumentKind<Document>,
  document: Document,
): Promise<void> {
  const store = kind.storeOf(edit)
  const known = await store.read(edit.tx, document.id)
  const changed = known && changedKeys(known, document).filter((key) => key !== 'status')
  const isSwitched = known !== undefined && isActive(known) !== isActive(document)
  if (changed?.length === 0 && !isSwitched) return

  await store.put(edit.tx, document, edit.manager, edit.now)
  const targets = [partyOf(kind, document)]
  if (!changed) edit.record({ type: kind.events.created, targets })
  else if (changed.length > 0)
    edit.record({ type: kind.events.updated, targets, facts: { changed } })
  if (!isSwitched || !kind.statusEvents) return

  edit.record({
    type: kind.statusEvents[isActive(document) ? 'activated' : 'deactivated'],
    targets,
  })
  // At activation too, for a sign-in that ended while the deactivation was on its way.
  if (kind.vouches) await endVouching(edit, document.id, 'its provider was deactivated')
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
  if (kind.vouches) await endVouching(edit, id, 'its provider was removed')
  edit.record({ type: kind.events.deleted, targets: [partyOf(kind, document)] })
}

/** Another document with the same name, or the same of another member that must be unique. */
export function findTwin<Document extends Reference>(
  { uniqueKeys }: DocumentKind<Document>,
  document: Document,
  all: Document[],
) {
  for (const key of uniqueKeys) {
    const twin = all.find((other) => other.id !== document.id && other[key] === document[key])
    if (twin) return { key, id: twin.id }
  }
  return undefined
}

export async function requireHook(edit: Edit, name: string): Promise<Reference> {
  const hook = (await edit.hooks.readAll(edit.tx)).find((known) => known.name === name)
  if (hook) return { id: hook.id, name }
  throw new ProvisioningError(`There is no hook ${quote(name)}.`)
}

async function endVouching(edit: Edit, providerId: string, because: string): Promise<void> {
  await endProviderSessions(edit, providerId)
  await revokeGrants(edit, { provider_id: providerId }, because)
}

function partyOf({ partyType }: { partyType: string }, { id, name }: Reference) {
  return { type: partyType, id, displayName: name }
}
