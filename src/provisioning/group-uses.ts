import type { Group } from '../directory/groups.ts'
import { nameKey } from '../directory/names.ts'
import { readSettings } from '../registry/installation.ts'
import { idsManagedBy } from '../registry/ownership.ts'
import { quote } from '../text/quote.ts'
import type { Edit } from './provisioning.ts'

/** The settings that know the group by its name, and would lose it or find another. In words. */
export async function settingsNaming(edit: Edit, group: Group): Promise<string[]> {
  const { tx, identityProviders } = edit
  const { secondFactor, registration } = await readSettings(tx)
  const lists = new Map([
    ['secondFactor.requiredFor', secondFactor.requiredFor],
    ['registration.groups', registration.groups],
  ])
  for (const manager of ['config', 'api'] as const) {
    for (const id of await idsManagedBy(tx, 'identity_providers', manager)) {
      const provider = await identityProviders.read(tx, id)
      if (!provider || provider.type === 'saml') continue
      lists.set(`the provider ${quote(provider.name)} (${id})`, Object.keys(provider.groups))
    }
  }
  const isIt = (name: string) => nameKey(name) === nameKey(group.name)
  return [...lists].filter(([, names]) => names.some(isIt)).map(([place]) => place)
}
