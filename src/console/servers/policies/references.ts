import { findGroupById } from '../../../directory/groups.ts'
import { findUser } from '../../../directory/users.ts'
import type { Policy, Reference, Rule } from '../../../registry/policies.ts'
import type { Queries } from '../../../store/tables.ts'
import { namesOf, someOf } from '../../names.ts'
import type { ConsoleServices } from '../../services.ts'
import { serverPath } from '../place.tsx'

export function rulePath(server: { id: string }, policy: { id: string }, ...below: string[]) {
  return serverPath(server, 'policies', policy.id, 'rules', ...below)
}

export async function describeApps({ queries, clients }: ConsoleServices, policy: Policy) {
  if (!policy.clients) return 'all apps'
  const apps = await clients.readMany(queries, policy.clients)
  return someOf(namesOf(apps)) || 'no app'
}

/**
 * A rule keeps the names that it was saved with, and such a name may be somebody else's by now.
 * Whoever has been deleted is left out.
 */
export async function withPresentNames(queries: Queries, rule: Rule): Promise<Rule> {
  const renamed = async (
    references: Reference[] | undefined,
    nameOf: (id: string) => Promise<string | undefined>,
  ) => {
    const present: Reference[] = []
    for (const { id } of references ?? []) {
      const name = await nameOf(id)
      if (name !== undefined) present.push({ id, name })
    }
    return references && present
  }
  const login = async (id: string) => (await findUser(queries, id))?.login
  const groupName = async (id: string) => (await findGroupById(queries, id))?.name
  const users = await renamed(rule.users, login)
  // An empty list of users alone would read as a rule for apps that act for themselves.
  const hasLostAll = users?.length === 0 && rule.users?.length !== 0
  return {
    ...rule,
    users,
    groups: (await renamed(rule.groups, groupName)) ?? (hasLostAll ? [] : undefined),
    excludeUsers: await renamed(rule.excludeUsers, login),
    excludeGroups: await renamed(rule.excludeGroups, groupName),
  }
}

export function audienceOf({ users, groups }: Pick<Rule, 'users' | 'groups'>) {
  if (groups || users?.length) return 'some'
  return users ? 'apps' : 'all'
}
