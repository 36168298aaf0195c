import { clientParty } from '../../audit/event.ts'
import { MAX_KEYS } from '../../keys/foreign-keys.ts'
import {
  activeJwks,
  activeValues,
  type ClientCredentials,
  type Credential,
} from '../../registry/client-credentials.ts'
import { type Client, usesSecret } from '../../registry/clients.ts'
import type { IdKind } from '../../secrets/ids.ts'
import type { JsonObject } from '../../store/json.ts'
import { checked } from '../definitions/check.ts'
import { toClientInput } from '../definitions/client-input.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { definitionOf, makeClientSecret } from './changes.ts'
import { newCredential, updateClient } from './clients.ts'

type Status = Credential<unknown>['status']
type Action = 'create' | 'activate' | 'deactivate' | 'delete'

/** Secrets and public keys are added, switched off and removed by the same rules. */
export interface CredentialKind<Value> {
  noun: string
  /** Its key in a client's definition. */
  field: string
  idKind: IdKind
  partyType: string
  most: number
  of(client: ClientCredentials): Credential<Value>[]
  with(client: Client, credentials: Credential<Value>[]): Client
  clashes(one: Value, other: Value): boolean
}

export const SECRETS: CredentialKind<string> = {
  noun: 'secret',
  field: 'secret',
  idKind: 'clientSecret',
  partyType: 'OAuth2ClientSecretEntity',
  most: 2,
  of: (client) => client.secrets,
  with: (client, secrets) => ({ ...client, secrets }),
  clashes: (one, other) => one === other,
}

export const KEYS: CredentialKind<JsonObject> = {
  noun: 'key',
  field: 'jwks',
  idKind: 'clientKey',
  partyType: 'OAuth2ClientJWKEntity',
  most: MAX_KEYS,
  of: (client) => client.keys,
  with: (client, keys) => ({ ...client, keys, jwks: activeJwks(keys) }),
  // RFC 7517 §4.5
  clashes: (one, other) => one.kid === other.kid,
}

export async function addCredential<Value>(
  edit: Edit,
  client: Client,
  kind: CredentialKind<Value>,
  { value, status }: { value: Value; status: Status },
): Promise<Credential<Value>> {
  await requireEditable(edit, 'clients', client.id)
  const { noun, field, most } = kind
  const others = kind.of(client)
  if (others.length >= most) {
    throw new ProvisioningError(`An app can have ${most} ${noun}s. Delete one first.`, field)
  }
  if (others.some((other) => kind.clashes(other.value, value))) {
    const what = kind.field === 'jwks' ? 'a key with this kid' : 'this secret'
    throw new ProvisioningError(`The app already has ${what}.`, field)
  }
  const active = newCredential(edit, kind.idKind, value)
  // One that starts inactive is checked as if it were in use.
  requireSound(kind.with(client, [...others, active]))
  const added = { ...active, status }
  await updateClient(edit, client, kind.with(client, [...others, added]))
  record(edit, client, kind, added, 'create')
  return added
}

export async function setCredentialStatus<Value>(
  edit: Edit,
  client: Client,
  kind: CredentialKind<Value>,
  credential: Credential<Value>,
  status: Status,
): Promise<Credential<Value>> {
  await requireEditable(edit, 'clients', client.id)
  if (credential.status === status) return credential
  const changed = { ...credential, status, updatedAt: edit.now }
  const all = kind.of(client).map((one) => (one.id === changed.id ? changed : one))
  const next = kind.with(client, all)
  if (usesSecret(next) && activeValues(next.secrets).length === 0) {
    throw new ProvisioningError('This is the last active secret. Add another first.', kind.field)
  }
  requireSound(next)
  await updateClient(edit, client, next)
  record(edit, client, kind, changed, status === 'active' ? 'activate' : 'deactivate')
  return changed
}

export async function removeCredential<Value>(
  edit: Edit,
  client: Client,
  kind: CredentialKind<Value>,
  credential: Credential<Value>,
): Promise<void> {
  await requireEditable(edit, 'clients', client.id)
  if (credential.status === 'active') {
    throw new ProvisioningError(`This ${kind.noun} is active. Deactivate it first.`, kind.field)
  }
  const others = kind.of(client).filter(({ id }) => id !== credential.id)
  await updateClient(edit, client, kind.with(client, others))
  record(edit, client, kind, credential, 'delete')
}

/** One new secret in the place of all that the client had. */
export async function renewSecret(edit: Edit, client: Client): Promise<Client> {
  await requireEditable(edit, 'clients', client.id)
  const secret = newCredential(edit, SECRETS.idKind, makeClientSecret(edit.random))
  const next = SECRETS.with(client, [secret])
  requireSound(next)
  await updateClient(edit, client, next)
  for (const old of client.secrets) record(edit, client, SECRETS, old, 'delete')
  record(edit, client, SECRETS, secret, 'create')
  return next
}

function requireSound(client: Client): void {
  checked(definitionOf(client.selfRegistered), toClientInput(client))
}

function record(
  edit: Edit,
  client: Client,
  { partyType }: { partyType: string },
  { id }: { id: string },
  action: Action,
): void {
  const targets = [clientParty(client), { type: partyType, id }]
  edit.record({ type: `app.oauth2.credentials.lifecycle.${action}`, targets })
}
