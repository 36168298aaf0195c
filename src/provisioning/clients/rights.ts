import { clientParty } from '../../audit/event.ts'
import type { ApiRole, Client } from '../../registry/clients.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { changeClient } from './changes.ts'

// What a client may do in the management API. Tokens that it holds follow at once.

export async function grantApiScope(edit: Edit, client: Client, scope: string): Promise<void> {
  await changeClient(edit, client, { apiScopes: adding(client.apiScopes, scope, 'apiScopes') })
  const targets = [clientParty(client)]
  edit.record({ type: 'app.oauth2.admin.consent.grant', targets, facts: { scope } })
}

export async function revokeApiScope(edit: Edit, client: Client, scope: string): Promise<void> {
  await changeClient(edit, client, { apiScopes: client.apiScopes.filter((one) => one !== scope) })
  const targets = [clientParty(client)]
  edit.record({ type: 'app.oauth2.admin.consent.revoke', targets, facts: { scope } })
}

export async function grantApiRole(edit: Edit, client: Client, role: ApiRole): Promise<void> {
  await changeClient(edit, client, { apiRoles: adding(client.apiRoles ?? [], role, 'apiRoles') })
  const targets = [clientParty(client)]
  edit.record({ type: 'app.oauth2.client.privilege.grant', targets, facts: { role } })
}

/** The list stays when it is empty, since a client without one is limited by its scopes alone. */
export async function revokeApiRole(edit: Edit, client: Client, role: ApiRole): Promise<void> {
  await changeClient(edit, client, { apiRoles: client.apiRoles?.filter((one) => one !== role) })
  const targets = [clientParty(client)]
  edit.record({ type: 'app.oauth2.client.privilege.revoke', targets, facts: { role } })
}

function adding(held: string[], right: string, field: string): string[] {
  if (held.includes(right)) throw new ProvisioningError('The app already has this.', field)
  return [...held, right]
}
