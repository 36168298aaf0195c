import { isDeepStrictEqual } from 'node:util'
import { changedKeys } from '../../audit/differences.ts'
import { clientParty, groupParty, userParty } from '../../audit/event.ts'
import { findUser, findUserByLogin } from '../../directory/users.ts'
import { forgetConsents } from '../../policy/consents.ts'
import type { Credential } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { deleteRegistration } from '../../registry/self-registrations.ts'
import { type IdKind, randomId } from '../../secrets/ids.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { announceEnded } from '../../tokens/revocation-feed.ts'
import type { ClientDefinition } from '../definitions/client.ts'
import { requireGroups } from '../groups/groups.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { requireUsers } from '../users/references.ts'
import { setAssignees } from './assignments.ts'
import { forgetClient } from './mentions.ts'

/** Makes a client just what the definition says, and nothing more. */
export async function saveClient(edit: Edit, definition: ClientDefinition): Promise<Client> {
  const known = await edit.clients.read(edit.tx, definition.id)
  const client = toClient(edit, definition, known)
  if (known) await updateClient(edit, known, client)
  else await createClient(edit, client)

  const users = await requireUsers(edit, definition.assignments.users)
  const groups = await requireGroups(edit, definition.assignments.groups)
  await setAssignees(edit, client, [...users.map(userParty), ...groups.map(groupParty)])
  return client
}

export async function removeClient(edit: Edit, id: string): Promise<void> {
  const client = await edit.clients.read(edit.tx, id)
  if (!client) throw new ProvisioningError(`There is no client ${quote(id)}.`)
  await requireEditable(edit, 'clients', id)
  await edit.clients.delete(edit.tx, id)
  await endTokens(edit, client, 'its client was removed')
  await forgetConsents(edit.tx, { client_id: id })
  await forgetClient(edit, id)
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

/** A secret or a key that the client already has keeps its id and its dates. */
export function toClient(edit: Edit, definition: ClientDefinition, known?: Client): Client {
  const { assignments, secret, secondSecret, ...settings } = definition
  const secrets = [secret, secondSecret].filter((value) => value !== undefined)
  const keepsTokens = known?.status === settings.status
  return {
    ...settings,
    epoch: keepsTokens ? known.epoch : randomId('clientEpoch', edit.random),
    secrets: toCredentials(edit, 'clientSecret', secrets, known?.secrets),
    keys: toCredentials(edit, 'clientKey', settings.jwks?.keys ?? [], known?.keys),
  }
}

export function newCredential<Value>(edit: Edit, kind: IdKind, value: Value): Credential<Value> {
  const id = randomId(kind, edit.random)
  return { id, value, status: 'active', createdAt: edit.now, updatedAt: edit.now }
}

function toCredentials<Value>(
  edit: Edit,
  kind: IdKind,
  values: Value[],
  known: Credential<Value>[] = [],
): Credential<Value>[] {
  const unclaimed = known.filter(({ status }) => status === 'active')
  return values.map((value) => {
    const index = unclaimed.findIndex((credential) => isDeepStrictEqual(credential.value, value))
    const [same] = index < 0 ? [] : unclaimed.splice(index, 1)
    return same ?? newCredential(edit, kind, value)
  })
}

async function createClient(edit: Edit, client: Client): Promise<void> {
  // RFC 9700 §4.15: a client's own tokens have its id as `sub`.
  if ((await findUser(edit.tx, client.id)) || (await findUserByLogin(edit.tx, client.id))) {
    const message = `${quote(client.id)} names a user, so it cannot name a client.`
    throw new ProvisioningError(message, 'id')
  }
  await edit.clients.put(edit.tx, client, edit.manager, edit.now)
  edit.record({ type: 'app.oauth2.client.lifecycle.create', targets: [clientParty(client)] })
}

/** Events name what changed by the keys of the config file. */
const DEFINED_AS = new Map([
  ['secrets', 'secret'],
  ['keys', 'jwks'],
])

export async function updateClient(edit: Edit, known: Client, client: Client): Promise<void> {
  const differences = new Set(changedKeys(known, client).map((key) => DEFINED_AS.get(key) ?? key))
  if (differences.size === 0) return
  await edit.clients.put(edit.tx, client, edit.manager, edit.now)
  // A config file that lists its id has made it the operator's own.
  if (known.selfRegistered && !client.selfRegistered) await deleteRegistration(edit.tx, client.id)

  const targets = [clientParty(client)]
  const changed = [...differences].filter((key) => key !== 'status' && key !== 'epoch')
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
