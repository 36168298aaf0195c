import { EVERYONE } from '../directory/groups.ts'
import { nameKey } from '../directory/names.ts'
import { isReferenceById } from '../provisioning/users/references.ts'
import { DEFAULT_SERVER_ID, ORG_SERVER_ID } from '../registry/servers.ts'
import { quote } from '../text/quote.ts'
import { firstHints } from '../text/spelling.ts'
import type { KeyPath, Problem } from './problems.ts'
import type { ConfigData } from './schema.ts'

/** A place where one part of the file names another. */
interface Mention {
  kind: 'user' | 'group' | 'client' | 'hook' | 'server'
  name: string
  path: KeyPath
}

export function mentionsIn(config: ConfigData): Mention[] {
  const mentions: Mention[] = []
  const add = (kind: Mention['kind'], names: string | string[] | undefined, ...path: KeyPath) => {
    if (typeof names === 'string') mentions.push({ kind, name: names, path })
    else for (const [index, name] of names?.entries() ?? []) add(kind, name, ...path, index)
  }

  add('group', config.registration.groups, 'registration', 'groups')
  add('group', config.secondFactor.requiredFor, 'secondFactor', 'requiredFor')
  for (const [index, { assignments }] of config.clients.entries()) {
    add('user', assignments.users, 'clients', index, 'assignments', 'users')
    add('group', assignments.groups, 'clients', index, 'assignments', 'groups')
  }
  for (const [index, provider] of config.identityProviders.entries()) {
    const path = ['identityProviders', index]
    add('client', 'clients' in provider ? provider.clients : undefined, ...path, 'clients')
    for (const name of groupsOf(provider)) add('group', name, ...path, 'groups', name)
  }
  for (const [issuerIndex, { allow }] of config.trustedIssuers.entries()) {
    for (const [index, { client }] of allow.entries()) {
      add('client', client, 'trustedIssuers', issuerIndex, 'allow', index, 'client')
    }
  }
  for (const [serverIndex, server] of config.authorizationServers.entries()) {
    add('server', server.trustedServers, 'authorizationServers', serverIndex, 'trustedServers')
    add('hook', server.hook, 'authorizationServers', serverIndex, 'hook')
    for (const [policyIndex, policy] of server.policies.entries()) {
      const atPolicy = ['authorizationServers', serverIndex, 'policies', policyIndex]
      add('client', policy.clients, ...atPolicy, 'clients')
      for (const [index, rule] of policy.rules.entries()) {
        const atRule = [...atPolicy, 'rules', index]
        add('user', rule.users, ...atRule, 'users')
        add('user', rule.excludeUsers, ...atRule, 'excludeUsers')
        add('group', rule.groups, ...atRule, 'groups')
        add('group', rule.excludeGroups, ...atRule, 'excludeGroups')
        add('hook', rule.hook, ...atRule, 'hook')
      }
    }
  }
  return mentions
}

/** Names that point at nothing. A group exists once it is named, so an empty one is only a warning. */
export function checkReferences(config: ConfigData): { errors: Problem[]; warnings: Problem[] } {
  const mappedGroups = config.identityProviders.flatMap(groupsOf)
  const defined = {
    user: namesOf(
      config.users.map((user) => user.login),
      nameKey,
    ),
    group: namesOf(
      [
        EVERYONE.name,
        ...config.groups.map((group) => group.name),
        ...config.registration.groups,
        ...mappedGroups,
        ...config.users.flatMap((user) => user.groups),
      ],
      nameKey,
    ),
    client: namesOf(config.clients.map((client) => client.id)),
    hook: namesOf(config.hooks.map((hook) => hook.name)),
    server: namesOf([
      ORG_SERVER_ID,
      DEFAULT_SERVER_ID,
      ...config.authorizationServers.map(({ id }) => id),
    ]),
  }
  const errors: Problem[] = []
  const warnings: Problem[] = []

  for (const { kind, name, path } of mentionsIn(config)) {
    if (defined[kind].has(name) || (kind === 'user' && isReferenceById(name))) continue
    const hint = defined[kind].hintFor(name)
    if (kind === 'group') warnings.push({ path, message: `No user is in ${quote(name)}.${hint}` })
    else errors.push({ path, message: `There is no ${kind} ${quote(name)}.${hint}` })
  }

  // RFC 9700 §4.15: a client's own tokens have its id as `sub`.
  const userIds = new Set(config.users.map((user) => user.id))
  for (const [index, { id }] of config.clients.entries()) {
    if (!defined.user.has(id) && !userIds.has(id)) continue
    const message = "A user has this login or id, so an API couldn't tell their tokens apart."
    errors.push({ path: ['clients', index, 'id'], message })
  }
  return { errors, warnings }
}

function groupsOf(provider: ConfigData['identityProviders'][number]): string[] {
  return provider.type === 'saml' ? [] : Object.keys(provider.groups)
}

function namesOf(names: string[], normalize = (name: string) => name) {
  const keys = new Set(names.map(normalize))
  const distinct = new Set(names)
  const didYouMean = firstHints()
  return {
    has: (name: string) => keys.has(normalize(name)),
    hintFor: (name: string) => didYouMean(name, distinct),
  }
}
