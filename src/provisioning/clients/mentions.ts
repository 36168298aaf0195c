import { idsManagedBy, type OwnedTable } from '../../registry/ownership.ts'
import type { Reference } from '../../registry/policies.ts'
import { readServer } from '../../registry/servers.ts'
import { saveDocument } from '../documents/documents.ts'
import { type DocumentKind, IDENTITY_PROVIDERS, TRUSTED_ISSUERS } from '../documents/kinds.ts'
import type { Edit } from '../provisioning.ts'
import { storeServer } from '../servers/servers.ts'

/**
 * Takes a removed client out of the lists that name it, or the next client with its id would inherit
 * its rights. A list that is left empty stays, and admits nobody.
 */
export async function forgetClient(edit: Edit, clientId: string): Promise<void> {
  const without = (ids: string[] | undefined) => ids?.filter((id) => id !== clientId)

  for (const id of await idsToRevise(edit, 'authorization_servers')) {
    const known = await readServer(edit.tx, id)
    if (!known) continue
    const policies = known.policies.map((each) => ({ ...each, clients: without(each.clients) }))
    await storeServer(edit, { ...known, policies })
  }
  await revise(edit, TRUSTED_ISSUERS, (issuer) => {
    return { ...issuer, allow: issuer.allow.filter(({ client }) => client !== clientId) }
  })
  await revise(edit, IDENTITY_PROVIDERS, (provider) =>
    provider.type === 'saml' ? { ...provider, clients: without(provider.clients) } : provider,
  )
}

async function revise<Document extends Reference>(
  edit: Edit,
  kind: DocumentKind<Document>,
  change: (document: Document) => Document,
): Promise<void> {
  const store = kind.storeOf(edit)
  for (const id of await idsToRevise(edit, store.table)) {
    const document = await store.read(edit.tx, id)
    if (document) await saveDocument(edit, kind, change(document))
  }
}

/** A file that is being applied puts its own objects right. */
async function idsToRevise({ tx, manager }: Edit, table: OwnedTable): Promise<string[]> {
  const configured = manager === 'config' ? [] : await idsManagedBy(tx, table, 'config')
  return [...configured, ...(await idsManagedBy(tx, table, 'api'))]
}
