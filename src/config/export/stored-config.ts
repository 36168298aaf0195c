import type { Factors } from '../../directory/factors.ts'
import { searchGroups } from '../../directory/group-search.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { toClientInput } from '../../provisioning/definitions/client-input.ts'
import { hookConfig } from '../../provisioning/documents/hooks.ts'
import { providerConfig } from '../../provisioning/documents/identity-providers.ts'
import { formatRotation, serverToConfig } from '../../provisioning/servers/to-config.ts'
import { referenceById } from '../../provisioning/users/references.ts'
import { assigneesOf } from '../../registry/assignees.ts'
import type { Deliveries } from '../../registry/channels.ts'
import type { Client, Clients } from '../../registry/clients.ts'
import type { Hooks } from '../../registry/hooks.ts'
import type { IdentityProviders } from '../../registry/identity-providers.ts'
import { readSettings, type Settings } from '../../registry/installation.ts'
import { idsManagedBy } from '../../registry/ownership.ts'
import type { Policy, Reference } from '../../registry/policies.ts'
import { readServers } from '../../registry/servers.ts'
import type { TrustedIssuers } from '../../registry/trusted-issuers.ts'
import type { TrustedOrigins } from '../../registry/trusted-origins.ts'
import type { Queries } from '../../store/tables.ts'
import { formatDuration } from '../../time/duration.ts'
import { logoFileName } from '../logo.ts'
import type { ConfigInput } from '../schema.ts'
import { storedUsers } from './stored-users.ts'

interface Stores {
  clients: Clients
  factors: Factors
  hooks: Hooks
  trustedOrigins: TrustedOrigins
  trustedIssuers: TrustedIssuers
  identityProviders: IdentityProviders
  deliveries: Deliveries
}

/** So that a new section of the config file cannot be forgotten here. */
type EverySection = { [Key in Exclude<keyof Required<ConfigInput>, '$schema'>]: ConfigInput[Key] }

type NameUser = (id: string) => string

/** All that a config file can hold of an installation, secrets included, and the image of its logo. */
export async function storedConfig(stores: Stores, tx: Queries) {
  const settings = await readSettings(tx)
  const users = await storedUsers(stores.factors, tx)
  const logins = new Map(users.map(({ id, login }) => [id, login]))
  const nameUser: NameUser = (id) => logins.get(id) ?? referenceById(id)
  const { clients, blocked } = await storedClients(stores.clients, tx, nameUser)
  const clientIds = new Set(clients.map(({ id }) => id))
  const [delivery] = await stores.deliveries.readAll(tx)

  const config: EverySection = {
    ...settingsSections(settings),
    delivery: delivery && { email: delivery.email, gateway: delivery.gateway },
    groups: (await searchGroups(tx))
      .filter(({ id }) => id !== EVERYONE.id)
      .map(({ id, name, description }) => ({ id, name, description: description ?? undefined })),
    users,
    clients,
    hooks: (await stores.hooks.readAll(tx)).map(hookConfig),
    trustedOrigins: await stores.trustedOrigins.readAll(tx),
    trustedIssuers: (await stores.trustedIssuers.readAll(tx)).map(({ id, ...issuer }) => ({
      ...issuer,
      maxLifetime: formatDuration(issuer.maxLifetime),
    })),
    identityProviders: (await stores.identityProviders.readAll(tx)).map(providerConfig),
    authorizationServers: (await readServers(tx)).map((server) => {
      const policies = server.policies.map((policy) => asInFile(policy, nameUser, clientIds))
      return serverToConfig({ ...server, policies })
    }),
  }
  return { config, blocked, logo: settings.organization.logo }
}

function settingsSections({ organization, sessions, audit, orgServer, demo, ...same }: Settings) {
  const { logo } = organization
  return {
    organization: {
      ...organization,
      logo: logo && ('url' in logo ? logo.url : logoFileName(logo)),
    },
    orgServer: { keyRotation: formatRotation(orgServer.keyRotation) },
    sessions: {
      lifetime: formatDuration(sessions.lifetime),
      idleTimeout: formatDuration(sessions.idleTimeout),
    },
    audit: { ...audit, retention: formatDuration(audit.retention) },
    ...same,
    passwordMigration: same.passwordMigration,
  }
}

/** Those that registered themselves are data, as sessions are. A `blocked` one can come again. */
async function storedClients(store: Clients, tx: Queries, nameUser: NameUser) {
  const ids = [
    ...(await idsManagedBy(tx, 'clients', 'config')),
    ...(await idsManagedBy(tx, 'clients', 'api')),
  ]
  const clients = []
  const blocked: string[] = []
  for (const id of ids.sort()) {
    const client = await store.read(tx, id)
    if (client?.selfRegistered?.by === 'document' && client.status === 'inactive') blocked.push(id)
    if (!client || client.selfRegistered) continue
    clients.push({ ...toClientInput(client), assignments: await assignments(tx, client, nameUser) })
  }
  return { clients, blocked }
}

async function assignments(tx: Queries, client: Client, nameUser: NameUser) {
  const users: string[] = []
  const groups: string[] = []
  for (const { id, groupName } of await assigneesOf(tx, client.id)) {
    if (groupName === null) users.push(nameUser(id))
    else groups.push(groupName)
  }
  return { users: users.sort(), groups: groups.sort() }
}

function asInFile(policy: Policy, nameUser: NameUser, clientIds: Set<string>): Policy {
  const named = (users?: Reference[]) => users?.map(({ id }) => ({ id, name: nameUser(id) }))
  return {
    ...policy,
    clients: policy.clients?.filter((id) => clientIds.has(id)),
    rules: policy.rules.map((rule) => ({
      ...rule,
      users: named(rule.users),
      excludeUsers: named(rule.excludeUsers),
    })),
  }
}
