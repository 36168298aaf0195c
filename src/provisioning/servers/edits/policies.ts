import type { Policy, Status } from '../../../registry/policies.ts'
import type { StoredServer } from '../../../registry/server-settings.ts'
import { randomId } from '../../../secrets/ids.ts'
import { quote } from '../../../text/quote.ts'
import { checked } from '../../definitions/check.ts'
import { type PolicyConfig, policyDefinition } from '../../definitions/policy.ts'
import { type Edit, ProvisioningError } from '../../provisioning.ts'
import { changeServer, requireFreeName, withoutPart, withPart } from './change.ts'

export type PolicyFields = Omit<PolicyConfig, 'id' | 'rules'> & { priority?: number }

/** Adds a policy, or replaces `known` and keeps its rules. Returns its id. */
export async function savePolicy(
  edit: Edit,
  server: StoredServer,
  { priority, ...fields }: PolicyFields,
  known?: Policy,
): Promise<string> {
  const id = known?.id ?? randomId('policy', edit.random)
  await changeServer(edit, server, async () => {
    const definition = checked(policyDefinition, { ...fields, rules: [] })
    for (const client of definition.clients ?? []) {
      if (await edit.clients.read(edit.tx, client)) continue
      throw new ProvisioningError(`There is no client ${quote(client)}.`, 'clients')
    }
    const policy = { ...definition, id, rules: known?.rules ?? [] }
    requireFreeName(server.policies, policy)
    return { policies: withPart(server.policies, policy, priority) }
  })
  return id
}

export function setPolicyStatus(edit: Edit, server: StoredServer, policy: Policy, status: Status) {
  return changeServer(edit, server, () => ({
    policies: withPart(server.policies, { ...policy, status }),
  }))
}

export function movePolicy(edit: Edit, server: StoredServer, policy: Policy, priority: number) {
  return changeServer(edit, server, () => ({
    policies: withPart(server.policies, policy, priority),
  }))
}

export function deletePolicy(edit: Edit, server: StoredServer, policy: Policy): Promise<void> {
  return changeServer(edit, server, () => ({ policies: withoutPart(server.policies, policy) }))
}
