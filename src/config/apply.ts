import { hostname } from 'node:os'
import type { Author } from '../audit/audit-log.ts'
import { systemAccount } from '../audit/system-account.ts'
import { groupsManagedBy } from '../directory/groups.ts'
import { nameKey } from '../directory/names.ts'
import { passwordHashesOf } from '../directory/user-passwords.ts'
import { userIdsManagedBy } from '../directory/users.ts'
import { removeClient, saveClient } from '../provisioning/clients/clients.ts'
import type { UserDefinition } from '../provisioning/definitions/user.ts'
import { matchRulesToHooks } from '../provisioning/documents/hooks.ts'
import { releaseGroup, saveGroup } from '../provisioning/groups/groups.ts'
import { type Edit, type Provisioning, ProvisioningError } from '../provisioning/provisioning.ts'
import { removeServer, saveServer } from '../provisioning/servers/servers.ts'
import { saveSettings } from '../provisioning/settings.ts'
import { saveUser, setConfiguredPassword } from '../provisioning/users/defined-users.ts'
import { deactivateUser } from '../provisioning/users/users.ts'
import { idsManagedBy, managerOf, type OwnedTable, putManager } from '../registry/ownership.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { randomId } from '../secrets/ids.ts'
import type { PasswordCost } from '../secrets/passwords.ts'
import type { Random } from '../secrets/random.ts'
import type { Queries } from '../store/tables.ts'
import { applyDocuments } from './apply-documents.ts'
import type { Config } from './config.ts'
import { type FilePassword, preparePassword } from './passwords.ts'
import { ConfigError, type KeyPath } from './problems.ts'
import { mentionsIn } from './references.ts'
import type { ConfigData } from './schema.ts'

interface Dependencies {
  queries: Queries
  provisioning: Provisioning
  passwordCost: PasswordCost
  random: Random
}

type UserToSave = { user: UserDefinition; password: FilePassword; path: KeyPath }

/** Makes the database match the file, in one transaction. Applying it again changes nothing. */
export async function applyConfig(deps: Dependencies, config: Config): Promise<void> {
  const { data, settings } = config
  const prepare = async (user: UserDefinition, index: number) => {
    return { user, password: await preparePassword(deps, user), path: ['users', index] }
  }
  const users = await Promise.all(data.users.map(prepare))

  const applying = deps.provisioning.edit(authorOf(config, deps.random), 'config', async (edit) => {
    // What is named goes in before what names it, and comes out after.
    const groups = groupNames(data)
    for (const [index, group] of data.groups.entries()) {
      await saveGroup(edit, group).catch(blame(config, ['groups', index]))
    }
    for (const name of groups.values()) await saveGroup(edit, { name })
    await applyDocuments(edit, config)
    for (const id of await unlisted(edit, 'clients', data.clients)) await removeClient(edit, id)
    await applyUsers(edit, config, users)
    for (const [index, client] of data.clients.entries()) {
      await saveClient(edit, client).catch(blame(config, ['clients', index]))
      await putManager(edit.tx, 'clients', client.id, 'config')
    }
    await applyServers(edit, config)
    await matchRulesToHooks(edit).catch(blame(config, ['hooks']))
    await saveSettings(edit, settings)
    await releaseUnnamedGroups(edit, groups)
  })
  await applying.catch(blame(config, []))
}

/** Turns a clash with the stored data into a mistake at a place in the file. */
function blame(config: Config, path: KeyPath) {
  return (error: unknown): never => {
    if (!(error instanceof ProvisioningError)) throw error
    throw new ConfigError(config, [{ path, message: error.message }])
  }
}

function authorOf({ name }: Config, random: Random): Author {
  const actor = { type: 'SystemPrincipal', id: 'config', alternateId: name }
  return {
    actor: { ...actor, displayName: `${name}, applied by ${systemAccount()}@${hostname()}` },
    origin: { requestId: randomId('request', random) },
  }
}

/** Each group's first spelling, by its key. */
function groupNames(data: ConfigData): Map<string, string> {
  const mentioned = mentionsIn(data).filter((mention) => mention.kind === 'group')
  const names = [
    ...data.groups.map(({ name }) => name),
    ...data.users.flatMap((user) => user.groups),
    ...mentioned.map(({ name }) => name),
  ]
  return new Map(names.toReversed().map((name) => [nameKey(name), name]))
}

async function applyUsers(edit: Edit, config: Config, users: UserToSave[]): Promise<void> {
  const leaving = new Set(await userIdsManagedBy(edit.tx, 'config'))
  // Renames come first, or whoever takes over a login would be mistaken for its last holder.
  const withId = users.filter(({ user }) => user.id !== undefined)
  const withoutId = users.filter(({ user }) => user.id === undefined)
  for (const { user: definition, password, path } of [...withId, ...withoutId]) {
    const user = await saveUser(edit, definition).catch(blame(config, path))
    leaving.delete(user.id)
    // Compared with what the file last said, so a password changed by other means stays.
    const { configured } = await passwordHashesOf(edit.tx, user.id)
    if (!(await password.isStoredAs(configured))) {
      await setConfiguredPassword(edit, user, password.hash)
    }
  }
  for (const id of leaving) await deactivateUser(edit, id)
}

async function applyServers(edit: Edit, config: Config): Promise<void> {
  const { data, listsDefaultServer } = config
  const servers = data.authorizationServers
  for (const [index, server] of servers.entries()) {
    // A `default` that the file leaves out is made once, and is then the API's to change.
    const manager = server.id === DEFAULT_SERVER_ID && !listsDefaultServer ? 'api' : 'config'
    const current = await managerOf(edit.tx, 'authorization_servers', server.id)
    if (manager === 'api' && current === 'api') continue
    await saveServer(edit, server).catch(blame(config, ['authorizationServers', index]))
    await putManager(edit.tx, 'authorization_servers', server.id, manager)
  }
  for (const id of await unlisted(edit, 'authorization_servers', servers)) {
    await removeServer(edit, id)
  }
}

async function releaseUnnamedGroups(edit: Edit, groups: Map<string, string>) {
  for (const group of await groupsManagedBy(edit.tx, 'config')) {
    if (!groups.has(nameKey(group.name))) await releaseGroup(edit, group)
  }
}

/** What an earlier file made, and this one no longer lists. */
async function unlisted(
  edit: Edit,
  table: OwnedTable,
  listed: { id: string }[],
): Promise<string[]> {
  const kept = new Set(listed.map(({ id }) => id))
  return (await idsManagedBy(edit.tx, table, 'config')).filter((id) => !kept.has(id))
}
