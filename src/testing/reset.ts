import type { Author } from '../audit/audit-log.ts'
import { applyConfig } from '../config/apply.ts'
import type { Config } from '../config/config.ts'
import { revokeClientTokens } from '../provisioning/clients/clients.ts'
import type { Services } from '../server/services.ts'
import { restoreSnapshot, type Snapshot } from './snapshot.ts'

const FORGOTTEN = [
  'sessions',
  'sign_in_attempts',
  'guess_counters',
  'consents',
  'tickets',
  'push_prompts',
  'device_authorizations',
  'app_sessions',
  'logout_notices',
] as const

/** Ends every token and session, and puts accounts and configuration back. Keys and the audit log stay. */
export async function resetData(
  services: Services,
  { config, snapshot }: { config?: Config; snapshot?: Snapshot },
  author: Author,
) {
  await services.messenger.settle()
  await services.provisioning.edit(author, 'api', async (edit) => {
    // Revoked and not deleted, so that verifiers that follow the feed hear of it.
    const clients = await edit.tx.selectFrom('clients').select('id').execute()
    for (const { id } of clients) await revokeClientTokens(edit, id, 'the test server was reset')
    for (const table of FORGOTTEN) await edit.tx.deleteFrom(table).execute()
    if (snapshot) await restoreSnapshot(edit, snapshot)
  })
  services.outbox?.clear()
  if (config) await applyConfig(services, config)
}
