import type { EventType } from '../../audit/event-types.ts'
import type { Delivery } from '../../registry/channels.ts'
import type { Documents } from '../../registry/documents.ts'
import type { Hook } from '../../registry/hooks.ts'
import type { IdentityProvider } from '../../registry/identity-providers.ts'
import type { Reference } from '../../registry/policies.ts'
import type { TrustedIssuer } from '../../registry/trusted-issuers.ts'
import type { TrustedOrigin } from '../../registry/trusted-origins.ts'
import type { IdKind } from '../../secrets/ids.ts'
import type { Edit } from '../provisioning.ts'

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
