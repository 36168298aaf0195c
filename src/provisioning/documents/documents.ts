import { changedKeys } from '../../audit/differences.ts'
import { isActive, type Switchable } from '../../registry/documents.ts'
import type { Reference } from '../../registry/policies.ts'
import { type IdKind, idFromNames } from '../../secrets/ids.ts'
import { endProviderSessions } from '../../signin/federation/provider-sessions.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import type { DocumentKind } from './kinds.ts'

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
  else if (changed.length > 0) {
    edit.record({ type: kind.events.updated, targets, facts: { changed } })
  }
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
