import type { DocumentKind } from '../../provisioning/documents/kinds.ts'
import { type Edit, ProvisioningError } from '../../provisioning/provisioning.ts'
import { TakenError } from '../../provisioning/taken-error.ts'
import type { Documents, Switchable } from '../../registry/documents.ts'
import type { Reference } from '../../registry/policies.ts'
import type { Link, Outcome, Visit } from '../page.ts'
import { adminPath } from '../paths.ts'
import type { ConsoleServices } from '../services.ts'

// Identity providers, hooks and trusted origins are listed, switched and deleted in the same way.

export type Document = Reference & Switchable

type Segment = 'providers' | 'hooks' | 'origins'

export interface Section<Stored extends Document> {
  segment: Segment
  label: string
  noun: string
  kind: DocumentKind<Stored>
  storeOf(services: ConsoleServices): Documents<Stored>
}

/** A visit to a page of one document. */
export type DocumentVisit = Visit<`/admin/${Segment}/{id}`>

export function listOf({ segment, label }: { segment: string; label: string }): Link {
  return { label, href: adminPath(segment) }
}

/** Makes a change, and leads to the document's page. */
export async function saveAndShow<Stored extends Document>(
  { segment, noun }: Section<Stored>,
  visit: Pick<Visit, 'edit'>,
  done: 'added' | 'saved' | 'activated' | 'deactivated',
  change: (edit: Edit) => Promise<Stored>,
): Promise<Outcome> {
  try {
    const { id } = await visit.edit(change)
    return { goTo: adminPath(segment, id), notice: `The ${noun} was ${done}.` }
  } catch (error) {
    if (!(error instanceof TakenError)) throw error
    throw new ProvisioningError(`Another ${noun} has this ${error.field}.`, error.field)
  }
}
