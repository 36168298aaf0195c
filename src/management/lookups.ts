import { findGroupDetails, type GroupDetails } from '../directory/group-search.ts'
import { findUser, type User } from '../directory/users.ts'
import { type KeyHolder, readKeyHolder } from '../keys/schedule.ts'
import type { DocumentKind } from '../provisioning/documents/kinds.ts'
import { type ApiToken, findApiToken } from '../registry/api-tokens.ts'
import type { Client, Clients } from '../registry/clients.ts'
import type { Documents } from '../registry/documents.ts'
import type { Policy, Reference, Rule } from '../registry/policies.ts'
import { type ServerScope, type StoredServer, scopesOfServer } from '../registry/server-settings.ts'
import { readServer } from '../registry/servers.ts'
import type { Queries } from '../store/tables.ts'
import { found } from './api/shapes.ts'

// The object with an id, or Okta's 404, for the API and the console. None comes from a cache,
// which on another node may lag behind a write.

export async function requireUser(queries: Queries, id: string): Promise<User> {
  return found(await findUser(queries, id), id, 'User')
}

export async function requireGroup(queries: Queries, id: string): Promise<GroupDetails> {
  return found(await findGroupDetails(queries, id), id, 'UserGroup')
}

export async function requireClient(
  clients: Clients,
  queries: Queries,
  id: string,
): Promise<Client> {
  return found(await clients.read(queries, id), id, 'AppInstance')
}

export async function requireApiToken(queries: Queries, id: string): Promise<ApiToken> {
  return found(await findApiToken(queries, id), id, 'ApiToken')
}

export async function requireServer(queries: Queries, id: string): Promise<StoredServer> {
  return found(await readServer(queries, id), id, 'AuthorizationServer')
}

/** Any server, the org server among them. */
export async function requireKeyHolder(queries: Queries, id: string): Promise<KeyHolder> {
  return found(await readKeyHolder(queries, id), id, 'AuthorizationServer')
}

interface DocumentSource<Stored extends Reference, Services> {
  kind: DocumentKind<Stored>
  storeOf(services: Services): Documents<Stored>
}

/** The hook, trusted origin or identity provider that a path names. */
export async function namedDocument<
  Stored extends Reference,
  Services extends { queries: Queries },
>(
  { kind, storeOf }: DocumentSource<Stored, Services>,
  { services, params: { id } }: { services: Services; params: { id: string } },
  queries = services.queries,
): Promise<Stored> {
  return found(await storeOf(services).read(queries, id), id, kind.partyType)
}

export function scopeIn(server: StoredServer, id: string): ServerScope {
  return partIn(scopesOfServer(server), id, 'OAuth2Scope')
}

export function policyIn(server: StoredServer, id: string): Policy {
  return partIn(server.policies, id, 'Policy')
}

export function ruleIn(policy: Policy, id: string): Rule {
  return partIn(policy.rules, id, 'PolicyRule')
}

/** `type` is Okta's name for the kind of part. */
export function partIn<Part extends { id: string }>(parts: Part[], id: string, type: string): Part {
  const part = parts.find((candidate) => candidate.id === id)
  return found(part, id, type)
}
