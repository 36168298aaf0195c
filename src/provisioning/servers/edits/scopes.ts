import { isBuiltInScope } from '../../../registry/scopes.ts'
import {
  type ServerScope,
  type StoredServer,
  scopesOfServer,
} from '../../../registry/server-settings.ts'
import { randomId } from '../../../secrets/ids.ts'
import { quote } from '../../../text/quote.ts'
import { checked } from '../../definitions/check.ts'
import { type ScopeConfig, scopeDefinition } from '../../definitions/scope.ts'
import { type Edit, ProvisioningError } from '../../provisioning.ts'
import { changeServer, requireFreeName, withoutPart, withPart } from './change.ts'

/** Adds a scope, or replaces `known`. Claims and rules follow a rename. Returns its id. */
export async function saveScope(
  edit: Edit,
  server: StoredServer,
  fields: ScopeConfig,
  known?: ServerScope,
): Promise<string> {
  const id = known?.id ?? randomId('scope', edit.random)
  await changeServer(edit, server, () => {
    const scope = { ...checked(scopeDefinition, fields), id }
    if (known && isBuiltInScope(known.name)) requireBuiltInIntact(fields, known)
    requireFreeName(scopesOfServer(server), scope)
    const followers = known && renamed(server, known.name, scope.name)
    return { scopes: withPart(server.scopes, scope), ...followers }
  })
  return id
}

export function deleteScope(edit: Edit, server: StoredServer, scope: ServerScope): Promise<void> {
  return changeServer(edit, server, () => {
    if (isBuiltInScope(scope.name)) {
      throw new ProvisioningError(`The scope ${scope.name} is built in, and cannot be deleted.`)
    }
    // Taken out of their lists, it could leave one empty, and such a claim is in every token.
    const users = partsNaming(server, scope)
    if (users.length > 0) {
      const some = users.slice(0, 5).join(' and ')
      throw new ProvisioningError(`The scope is named by ${some}. Take it out there first.`)
    }
    return { scopes: withoutPart(server.scopes, scope) }
  })
}

/** The claims, rules and settings that list the scope, in words. */
export function partsNaming(server: StoredServer, scope: ServerScope): string[] {
  const namesIn = (kind: string, parts: { name: string; scopes?: string[] }[]) =>
    parts
      .filter(({ scopes }) => scopes?.includes(scope.name))
      .map(({ name }) => `the ${kind} ${quote(name)}`)
  const rules = server.policies.flatMap((policy) => policy.rules)
  const settings = [{ name: 'selfRegistration', scopes: server.selfRegistration?.scopes }]
  return [
    ...namesIn('claim', server.claims),
    ...namesIn('rule', rules),
    ...namesIn('setting', settings),
  ]
}

function requireBuiltInIntact({ name, publish }: ScopeConfig, known: ServerScope): void {
  if (name !== known.name) throw new ProvisioningError('A built-in scope keeps its name.', 'name')
  if (publish === false) {
    throw new ProvisioningError('A built-in scope is always published.', 'publish')
  }
}

function renamed({ claims, policies, selfRegistration }: StoredServer, from: string, to: string) {
  const follow = <Part extends { scopes?: string[] }>(part: Part): Part => {
    return { ...part, scopes: part.scopes?.map((name) => (name === from ? to : name)) }
  }
  return {
    selfRegistration: selfRegistration && follow(selfRegistration),
    claims: claims.map(follow),
    policies: policies.map((policy) => ({ ...policy, rules: policy.rules.map(follow) })),
  }
}
