import { findGroup } from '../../directory/groups.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import type { ProviderBody } from './provider-body.ts'

// Between Okta's actions on groups and a provider's `groups`, which has an expression for each.

type OktaGroups = ProviderBody['policy']['provisioning']['groups']
type Mapping = Record<string, string>

const FIELD = 'policy.provisioning.groups'
const SYNCED_CLAIM = /^Arrays\.contains\(idpuser\['([^']+)'\], /

export async function toMapping(
  nameOf: (id: string) => Promise<string | undefined>,
  groups: OktaGroups,
): Promise<Mapping> {
  const { action, assignments, filter, sourceAttributeName: claim } = groups ?? {}
  if (action !== 'ASSIGN' && action !== 'SYNC') return {}
  const ids = (action === 'ASSIGN' ? assignments : filter) ?? []
  if (ids.length === 0) throw new ProvisioningError(`${action} needs at least one group.`, FIELD)
  if (action === 'SYNC' && (!claim || claim.includes("'"))) {
    throw new ProvisioningError('Must name a claim.', `${FIELD}.sourceAttributeName`)
  }
  const entries = []
  for (const id of ids) {
    const name = await nameOf(id)
    if (name === undefined) throw new ProvisioningError(`There is no group ${quote(id)}.`, FIELD)
    entries.push([name, action === 'SYNC' && claim ? synced(claim, name) : 'true'])
  }
  return Object.fromEntries(entries)
}

/** Nothing for a mapping that Okta's actions cannot express. */
export function actionOf(mapping: Mapping) {
  const entries = Object.entries(mapping)
  if (entries.length === 0) return { action: 'NONE' } as const
  if (entries.every(([, source]) => source === 'true')) return { action: 'ASSIGN' } as const
  const claim = SYNCED_CLAIM.exec(entries[0]?.[1] ?? '')?.[1] ?? ''
  const isSynced = entries.every(([group, source]) => source === synced(claim, group))
  return isSynced ? ({ action: 'SYNC', sourceAttributeName: claim } as const) : undefined
}

export async function showGroups(queries: Queries, mapping: Mapping) {
  const shown = actionOf(mapping)
  if (!shown || shown.action === 'NONE') return { action: 'NONE' } as const
  const groups = await Promise.all(Object.keys(mapping).map((name) => findGroup(queries, name)))
  const ids = groups.flatMap((group) => group?.id ?? [])
  return shown.action === 'ASSIGN' ? { ...shown, assignments: ids } : { ...shown, filter: ids }
}

function synced(claim: string, group: string): string {
  return `Arrays.contains(idpuser['${claim}'], '${group.replaceAll("'", "''")}')`
}
