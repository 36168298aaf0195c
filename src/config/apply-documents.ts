import {
  findTwin,
  removeDocument,
  saveDocument,
  withId,
} from '../provisioning/documents/documents.ts'
import {
  DELIVERY,
  type DocumentKind,
  HOOKS,
  IDENTITY_PROVIDERS,
  TRUSTED_ISSUERS,
  TRUSTED_ORIGINS,
} from '../provisioning/documents/kinds.ts'
import type { Edit } from '../provisioning/provisioning.ts'
import { idsManagedBy, putManager } from '../registry/ownership.ts'
import type { Reference } from '../registry/policies.ts'
import type { Config } from './config.ts'
import { ConfigError, type KeyPath } from './problems.ts'

/** The file's hooks, the parties that it trusts, and how messages are delivered. */
export async function applyDocuments(edit: Edit, config: Config): Promise<void> {
  const refuse = (path: KeyPath, message: string) => new ConfigError(config, [{ path, message }])

  async function apply<Document extends Reference>(
    key: string,
    kind: DocumentKind<Document>,
    documents: Document[],
  ) {
    const store = kind.storeOf(edit)
    const listed = new Set<string>()
    for (const [index, document] of documents.entries()) {
      if (listed.has(document.id)) throw refuse([key, index], 'Its id is used twice.')
      listed.add(document.id)
      await saveDocument(edit, kind, document)
      await putManager(edit.tx, store.table, document.id, 'config')
    }
    for (const id of await idsManagedBy(edit.tx, store.table, 'config')) {
      if (!listed.has(id)) await removeDocument(edit, kind, id)
    }

    // Last, since two of the file's own may have swapped their names.
    const all = await store.readAll(edit.tx)
    for (const [index, document] of documents.entries()) {
      const twin = findTwin(kind, document, all)
      if (!twin) continue
      const fix = `Delete that, or add \`id: ${twin.id}\` here to take it over.`
      throw refuse([key, index], `One that the management API made has this ${twin.key}. ${fix}`)
    }
  }

  const { hooks, trustedOrigins, trustedIssuers, identityProviders, delivery } = config.data
  const named = <Definition extends { name: string }>(
    kind: Parameters<typeof withId>[0],
    definitions: Definition[],
  ) => definitions.map((definition) => withId(kind, definition))
  const deliveries = delivery ? [{ name: 'Delivery', ...delivery }] : []
  await apply('hooks', HOOKS, named(HOOKS, hooks))
  await apply('trustedOrigins', TRUSTED_ORIGINS, named(TRUSTED_ORIGINS, trustedOrigins))
  await apply('trustedIssuers', TRUSTED_ISSUERS, named(TRUSTED_ISSUERS, trustedIssuers))
  await apply('identityProviders', IDENTITY_PROVIDERS, named(IDENTITY_PROVIDERS, identityProviders))
  await apply('delivery', DELIVERY, named(DELIVERY, deliveries))
}
