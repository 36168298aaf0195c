import type { Switchable } from '../../registry/documents.ts'
import type { Reference, Status } from '../../registry/policies.ts'
import { randomId } from '../../secrets/ids.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { TakenError } from '../taken-error.ts'
import { findTwin, removeDocument, saveDocument } from './documents.ts'
import type { DocumentKind } from './kinds.ts'

// Changes to one document at a time, where the config file gives a whole list.

/** Every node holds them all in memory. */
const MAX_DOCUMENTS = 1000

/** A new document gets a random id. One that replaces another keeps its id and status. */
export function identityOf<Document extends Reference & Switchable>(
  edit: Edit,
  { idKind }: DocumentKind<Document>,
  known: Document | undefined,
): { id: string; status?: Status } {
  if (known) return { id: known.id, status: known.status ?? 'active' }
  return { id: randomId(idKind, edit.random) }
}

export async function putDocument<Document extends Reference & Switchable>(
  edit: Edit,
  kind: DocumentKind<Document>,
  document: Document,
): Promise<Document> {
  const store = kind.storeOf(edit)
  await requireEditable(edit, store.table, document.id)
  const all = await store.readAll(edit.tx)
  const twin = findTwin(kind, document, all)
  if (twin) throw new TakenError(twin.key)
  if (all.length >= MAX_DOCUMENTS && !all.some(({ id }) => id === document.id)) {
    throw new ProvisioningError(`There can be ${MAX_DOCUMENTS} of these. Delete one first.`)
  }
  await saveDocument(edit, kind, document)
  return document
}

export function setDocumentStatus<Document extends Reference & Switchable>(
  edit: Edit,
  kind: DocumentKind<Document>,
  document: Document,
  status: Status,
): Promise<Document> {
  return putDocument(edit, kind, { ...document, status })
}

export async function deleteDocument<Document extends Reference>(
  edit: Edit,
  kind: DocumentKind<Document>,
  { id }: Document,
): Promise<void> {
  await requireEditable(edit, kind.storeOf(edit).table, id)
  await removeDocument(edit, kind, id)
}

/** A stored secret is kept only while it would go where it went before. */
export function keptSecret(stored: string | undefined, isMoved: boolean, field: string) {
  if (stored === undefined || !isMoved) return stored
  throw new ProvisioningError('Give the secret again, since it would go to a new URL.', field)
}
