import type { Group } from '../../directory/groups.ts'
import { nameKey } from '../../directory/names.ts'
import type { Claim } from '../../registry/claims.ts'
import type { IdentityProviders } from '../../registry/identity-providers.ts'
import { readSettings } from '../../registry/installation.ts'
import { idsManagedBy } from '../../registry/ownership.ts'
import type { Reference } from '../../registry/policies.ts'
import { readServers } from '../../registry/servers.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import { groupNameTest } from '../../tokens/claims/custom-claims.ts'
import type { Edit } from '../provisioning.ts'

export type SettingUse =
  { key: 'secondFactor.requiredFor' | 'registration.groups' } | { provider: Reference }

/** The settings that know the group by its name, and would lose it or find another. */
export async function settingsUsing(
  queries: Queries,
  identityProviders: IdentityProviders,
  group: Group,
): Promise<SettingUse[]> {
  const { secondFactor, registration } = await readSettings(queries)
  const lists = new Map<SettingUse, string[]>([
    [{ key: 'secondFactor.requiredFor' }, secondFactor.requiredFor],
    [{ key: 'registration.groups' }, registration.groups],
  ])
  for (const manager of ['config', 'api'] as const) {
    for (const id of await idsManagedBy(queries, 'identity_providers', manager)) {
      const provider = await identityProviders.read(queries, id)
      if (!provider || provider.type === 'saml') continue
      lists.set({ provider: { id, name: provider.name } }, Object.keys(provider.groups))
    }
  }
  const isIt = (name: string) => nameKey(name) === nameKey(group.name)
  return [...lists].filter(([, names]) => names.some(isIt)).map(([use]) => use)
}

/** `settingsUsing`, in words. */
export async function settingsNaming(edit: Edit, group: Group): Promise<string[]> {
  return (await settingsUsing(edit.tx, edit.identityProviders, group)).map((use) =>
    'key' in use ? use.key : `the provider ${quote(use.provider.name)} (${use.provider.id})`,
  )
}

/** The claims whose filter lets the group through, or whose expression spells it out. */
export async function claimsUsing(queries: Queries, { id, name }: Group) {
  const literals = [id, name].flatMap((text) => [`"${text}"`, `'${text}'`])
  const usesIt = ({ source }: Claim) =>
    'groups' in source
      ? groupNameTest(source.groups)(name)
      : literals.some((literal) => source.expression.includes(literal))
  return (await readServers(queries)).flatMap((server) =>
    server.claims.filter(usesIt).map((claim) => ({ server, claim })),
  )
}
