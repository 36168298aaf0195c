import type { Client } from '../../../registry/clients.ts'
import type { StoredServer } from '../../../registry/server-settings.ts'
import { readServer } from '../../../registry/servers.ts'
import { type Edit, ProvisioningError } from '../../provisioning.ts'
import { savePolicy } from './policies.ts'
import { type RuleFields, saveRule } from './rules.ts'

/** Adds a policy for the client alone. It goes last, so what is admitted now keeps its rule. */
export async function admitClient(
  edit: Edit,
  server: StoredServer,
  client: Client,
  rule: RuleFields,
): Promise<void> {
  const name = freeName(server, client)
  const id = await savePolicy(edit, server, { name, clients: [client.id] })
  const saved = await readServer(edit.tx, server.id)
  const policy = saved?.policies.find((one) => one.id === id)
  if (!saved || !policy) throw new ProvisioningError('The server was deleted meanwhile.')
  await saveRule(edit, { server: saved, policy }, rule)
}

function freeName({ policies }: StoredServer, client: Client): string {
  const taken = new Set(policies.map(({ name }) => name))
  let name = client.name
  for (let count = 2; taken.has(name); count++) name = `${client.name} ${count}`
  return name
}
