import { isDeepStrictEqual } from 'node:util'
import type { Credential } from '../../registry/client-credentials.ts'
import { type Client, type SelfRegistered, usesSecret } from '../../registry/clients.ts'
import { randomId } from '../../secrets/ids.ts'
import type { Random } from '../../secrets/random.ts'
import type { JsonObject } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { checked } from '../definitions/check.ts'
import {
  type ClientInput,
  clientDefinition,
  selfRegisteredDefinition,
} from '../definitions/client.ts'
import { toClientInput } from '../definitions/client-input.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { SELF_STATED } from '../self-registration/self-stated.ts'
import { saveClient, toClient, updateClient } from './clients.ts'

/** Keys of the config file with values that have yet to be checked. `undefined` asks for the default. */
export type ClientChanges = { [Key in keyof ClientInput]?: unknown }

type Changes = Omit<ClientChanges, 'id' | 'secondSecret' | 'assignments'>

interface Additions {
  annotations?: JsonObject
  selfRegistered?: SelfRegistered
  /** For a caller that words mistakes in its own way. */
  check?: typeof checked
}

/** 64 characters, like Okta's. */
export function makeClientSecret(random: Random): string {
  return random.bytes(48).toString('base64url')
}

/** A new client. Its id, and its secret if it needs one, are made unless they are given. */
export async function addClient(
  edit: Edit,
  given: ClientChanges,
  { annotations, selfRegistered, check = checked }: Additions = {},
): Promise<Client> {
  const id = given.id ?? randomId('client', edit.random)
  const secret = given.secret ?? (needsSecret(given) ? makeClientSecret(edit.random) : undefined)
  const definition = check(definitionOf(selfRegistered), { ...given, id, secret })
  if (await edit.clients.read(edit.tx, definition.id)) {
    throw new ProvisioningError(`There is already a client ${quote(definition.id)}.`, 'id')
  }
  return saveClient(edit, { ...definition, annotations })
}

/**
 * Changes some keys, and leaves the others, the assignments and inactive credentials. A new `secret`
 * replaces the active ones. Secrets come and go with the need for them.
 */
export async function changeClient(
  edit: Edit,
  known: Client,
  changes: Changes,
  annotations = known.annotations,
): Promise<Client> {
  await requireEditable(edit, 'clients', known.id)
  const client = withChanges(edit, known, changes, annotations)
  if (known.selfRegistered) refuseSelfStated(known, client)
  await updateClient(edit, known, client)
  return client
}

/** As `changeClient`, for what a self-registered client says of itself. */
export async function restateClient(edit: Edit, known: Client, changes: Changes): Promise<Client> {
  await requireEditable(edit, 'clients', known.id)
  const client = withChanges(edit, known, changes, known.annotations)
  await updateClient(edit, known, client)
  return client
}

function withChanges(edit: Edit, known: Client, changes: Changes, annotations?: JsonObject) {
  const current = toClientInput(known)
  const secrets = secretsAfter(edit, current, changes)
  const schema = definitionOf(known.selfRegistered)
  const definition = checked(schema, { ...current, ...changes, ...secrets })
  const client = toClient(edit, { ...definition, annotations }, known)
  if (usesSecret(client)) client.secrets = withInactive(client.secrets, known.secrets, 'secret')
  client.keys = withInactive(client.keys, known.keys, 'jwks')
  return client
}

function refuseSelfStated(known: Client, client: Client): void {
  const key = SELF_STATED.find((key) => !isDeepStrictEqual(known[key], client[key]))
  if (key === undefined) return
  throw new ProvisioningError(
    'A self-registered client sets this itself, and could undo the change. To stop it, deactivate it.',
    key,
  )
}

export function definitionOf(selfRegistered: SelfRegistered | undefined) {
  return selfRegistered ? selfRegisteredDefinition(selfRegistered) : clientDefinition
}

function secretsAfter({ random }: Edit, current: ClientInput, changes: ClientChanges) {
  const { secret, secondSecret } = current
  const given = changes.secret
  const isNew = given !== undefined && given !== secret && given !== secondSecret
  if (isNew) return { secret: given, secondSecret: undefined }

  const { authMethod } = { ...current, ...changes }
  const isNeeded = authMethod === undefined || needsSecret({ authMethod })
  if (isNeeded) return { secret: secret ?? makeClientSecret(random), secondSecret }
  return { secret: undefined, secondSecret: undefined }
}

function needsSecret({ type, authMethod, jwks, jwksUri }: ClientChanges): boolean {
  if (typeof authMethod === 'string') return authMethod.startsWith('client_secret')
  return type !== 'spa' && type !== 'native' && !jwks && !jwksUri
}

/** A stale copy of the client must not bring back what was deactivated since, perhaps after a leak. */
function withInactive<Value>(
  active: Credential<Value>[],
  known: Credential<Value>[],
  field: string,
) {
  const inactive = known.filter(({ status }) => status === 'inactive')
  for (const { id, value } of inactive) {
    if (!active.some((credential) => isDeepStrictEqual(credential.value, value))) continue
    throw new ProvisioningError(`The credential ${id} is inactive. Activate it first.`, field)
  }
  const kept = known.filter((one) => active.includes(one) || inactive.includes(one))
  return [...kept, ...active.filter((one) => !known.includes(one))]
}
