import { changedKeys, membershipChanges } from '../audit/differences.ts'
import { clientParty, groupParty, type Party, userParty } from '../audit/event.ts'
import { EVERYONE } from '../directory/groups.ts'
import { findUser, findUserByLogin } from '../directory/users.ts'
import { forgetConsents } from '../policy/consents.ts'
import { assign, assigneesOf, unassign } from '../registry/assignments.ts'
import type { Client } from '../registry/clients.ts'
import { randomId } from '../secrets/ids.ts'
import { quote } from '../text/quote.ts'
import { revokeGrants } from '../tokens/grant-revocation.ts'
import { announceEnded } from '../tokens/revocation-feed.ts'
import type { ClientDefinition } from './definitions/client.ts'
import { requireGroups } from './groups.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'
import { requireUsers } from './users.ts'

export async function saveClient(edit: Edit, definition: ClientDefinition): Promise<void> {
  const { assignments, ...fields } = definition
  const known = await edit.clients.read(edit.tx, fields.id)
  const keepsTokens = known?.status === fields.status
  const client = {
    ...fields,
    epoch: keepsTokens ? known.epoch : randomId('clientEpoch', edit.random),
  }

  if (known) await updateClient(edit, known, client)
  else await createClient(edit, client)

  const users = await requireUsers(edit, assignments.users)
  const groups = await requireGroups(edit, assignments.groups)
  await setAssignees(edit, client, [...users.map(userParty), ...groups.map(groupParty)])
}

export async function removeClient(edit: Edit, id: string): Promise<void> {
  const client = await edit.clients.read(edit.tx, id)
  if (!client) throw new ProvisioningError(`There is no client ${quote(id)}.`)
  await edit.clients.delete(edit.tx, id)
  await endTokens(edit, client, 'its client was removed')
  await forgetConsents(edit.tx, { client_id: id })
  edit.record({ type: 'app.oauth2.client.lifecycle.delete', targets: [clientParty(client)] })
}

/** Ends every token that the client holds, and lets it get new ones. */
export async function revokeClientTokens(edit: Edit, id: string, because: string): Promise<void> {
  const client = await edit.clients.read(edit.tx, id)
  if (!client) return
  const epoch = randomId('clientEpoch', edit.random)
  await edit.clients.put(edit.tx, { ...client, epoch }, edit.manager, edit.now)
  await endTokens(edit, client, because)
}

async function createClient(edit: Edit, client: Client): Promise<void> {
  // RFC 9700 §4.15: a client's own tokens have its id as `sub`.
  if ((await findUser(edit.tx, client.id)) || (await findUserByLogin(edit.tx, client.id))) {
    throw new ProvisioningError(`${quote(client.id)} names a user, so it cannot name a client.`)
  }
  await edit.clients.put(edit.tx, client, edit.manager, edit.now)
  edit.record({ type: 'app.oauth2.client.lifecycle.create', targets: [clientParty(client)] })
}

async function updateClient(edit: Edit, known: Client, client: Client): Promise<void> {
  const differences = changedKeys(known, client)
  if (differences.length === 0) return
  await edit.clients.put(edit.tx, client, edit.manager, edit.now)

  const targets = [clientParty(client)]
  const changed = differences.filter((key) => key !== 'status' && key !== 'epoch')
  if (changed.length > 0) {
    edit.record({ type: 'app.oauth2.client.lifecycle.update', targets, facts: { changed } })
  }
  if (known.status === client.status) return
  const action = client.status === 'active' ? 'activate' : 'deactivate'
  edit.record({ type: `app.oauth2.client.lifecycle.${action}`, targets })
  await endTokens(edit, known, 'its client was deactivated')
}

/** For a client whose epoch has just ended. */
async function endTokens(edit: Edit, { id, epoch }: Client, because: string): Promise<void> {
  await revokeGrants(edit, { client_id: id }, because)
  announceEnded(edit, [{ id: epoch, serverId: null }])
}

async function setAssignees(edit: Edit, client: Client, wanted: Party[]): Promise<void> {
  const current = (await assigneesOf(edit.tx, client.id)).map(({ id, login, name }) =>
    login === null ? groupParty({ id, name: name ?? EVERYONE.name }) : userParty({ id, login }),
  )
  const { added, removed } = membershipChanges(current, wanted)
  const record = (party: Party, action: 'add' | 'remove') => {
    const kind =
      party.type === 'User' ? 'application.user_membership' : 'group.application_assignment'
    edit.record({ type: `${kind}.${action}`, targets: [party, clientParty(client)] })
  }
  for (const party of added) {
    await assign(edit.tx, client.id, party.id)
    record(party, 'add')
  }
  for (const party of removed) {
    await unassign(edit.tx, client.id, party.id)
    record(party, 'remove')
  }
}
