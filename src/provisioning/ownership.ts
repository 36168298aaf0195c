import { type OwnedTable, stampOf } from '../registry/ownership.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'

const NOUNS: Record<OwnedTable, string> = {
  users: 'user',
  groups: 'group',
  clients: 'app',
  authorization_servers: 'authorization server',
  hooks: 'hook',
  trusted_origins: 'trusted origin',
  trusted_issuers: 'trusted issuer',
  identity_providers: 'identity provider',
  channels: 'channel',
}

export class OwnedByConfigError extends ProvisioningError {}

/** Comes before every change that applying the config file would undo. */
export async function requireEditable(edit: Edit, table: OwnedTable, id: string): Promise<void> {
  if (edit.manager === 'config') return
  if ((await stampOf(edit.tx, table, id))?.managedBy !== 'config') return
  throw new OwnedByConfigError(
    `The config file owns this ${NOUNS[table]}, and the next start would undo the change. ` +
      'Make it in the file.',
  )
}
