import type { ServerSettings, StoredServer } from '../../../registry/server-settings.ts'
import { DEFAULT_SERVER_ID, ORG_SERVER_ID, readServer } from '../../../registry/servers.ts'
import { randomId } from '../../../secrets/ids.ts'
import { quote } from '../../../text/quote.ts'
import { checked } from '../../definitions/check.ts'
import { type ServerConfig, serverDefinition } from '../../definitions/server.ts'
import { requireEditable } from '../../ownership.ts'
import { type Edit, ProvisioningError } from '../../provisioning.ts'
import { removeServer, storeServer } from '../servers.ts'
import { serverToConfig } from '../to-config.ts'
import { changeServer } from './change.ts'

/** A server's own settings, without its parts. */
export type ServerFields = Omit<ServerConfig, 'id' | 'scopes' | 'claims' | 'policies' | 'hook'> &
  Pick<ServerSettings, 'issuerMode'>

/** It has no policy, so it issues nothing yet. Returns its id. */
export async function createServer(edit: Edit, fields: ServerFields): Promise<string> {
  const id = randomId('server', edit.random)
  const settings = await toSettings(edit, { id }, fields)
  await storeServer(edit, { ...settings, id, scopes: [], claims: [], policies: [] })
  return id
}

/** A key that `fields` lacks stays as it is. One that is undefined goes back to its default. */
export function updateServer(
  edit: Edit,
  server: StoredServer,
  fields: ServerFields,
): Promise<void> {
  const { issuerMode } = server
  return changeServer(edit, server, () =>
    toSettings(edit, serverToConfig(server), { issuerMode, ...fields }),
  )
}

export async function deleteCustomServer(edit: Edit, { id }: StoredServer): Promise<void> {
  if (id === DEFAULT_SERVER_ID) {
    throw new ProvisioningError('The server default cannot be deleted. It can be deactivated.')
  }
  await requireEditable(edit, 'authorization_servers', id)
  await removeServer(edit, id)
}

async function toSettings(
  edit: Edit,
  known: ServerConfig,
  { issuerMode, ...fields }: ServerFields,
) {
  const definition = checked(serverDefinition, { ...known, ...fields })
  const { id, scopes, claims, policies, hook, ...own } = definition
  const trustedServers = [...new Set(own.trustedServers)]
  for (const trusted of trustedServers) {
    if (trusted === ORG_SERVER_ID || (await readServer(edit.tx, trusted))) continue
    throw new ProvisioningError(`There is no server ${quote(trusted)}.`, 'trustedServers')
  }
  const { description, idTokenClaims, resources, selfRegistration } = own
  const optional = { description, idTokenClaims, resources, selfRegistration, issuerMode }
  return { ...own, ...optional, trustedServers }
}
