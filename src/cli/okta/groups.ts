import { z } from 'zod'
import { EVERYONE } from '../../directory/groups.ts'
import { nameKey } from '../../directory/names.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import { type ListedGroup, listedGroupDefinition } from '../../provisioning/definitions/group.ts'
import { EVERYONE_ALIAS } from '../../provisioning/servers/edits/rules.ts'
import { quote } from '../../text/quote.ts'
import { subjectOf } from './leftovers.ts'
import type { OktaObject, Org } from './org.ts'

const groupProfile = z
  .object({ name: z.string().optional(), description: z.string().nullish() })
  .catch({})

export interface Groups {
  listed: (ListedGroup & { id: string })[]
  /** By Okta's id. Everyone is among them. */
  names: Map<string, string>
  /** An expression, with Grantor's id of Everyone in place of the org's. */
  inExpression(source: string): string
}

export async function readGroups(org: Org): Promise<Groups> {
  const all = await org.list('/groups')
  const everyone = all.find(
    ({ type, profile }) => type === 'BUILT_IN' && groupProfile.parse(profile).name === 'Everyone',
  )
  const taken = new Set<string>()
  // Okta's own groups keep their names where a directory's group has the same.
  const listed = all
    .filter((group) => group !== everyone)
    .sort((left, right) => Number(isFromDirectory(left)) - Number(isFromDirectory(right)))
    .map((group) => toListedGroup(org, group, taken))

  const copied = all.filter(isFromDirectory).length
  if (copied > 0) {
    org.leftovers.add(
      'Groups from a directory or an app',
      `${copied} came with today's members, and are no longer kept in step.`,
      'Keep them up to date through the management API.',
    )
  }
  const everyoneId = everyone?.id ?? EVERYONE.id
  return {
    listed,
    names: new Map([
      [everyoneId, EVERYONE.name],
      [EVERYONE_ALIAS, EVERYONE.name],
      ...listed.map(({ id, name }) => [id, name] as const),
    ]),
    inExpression: (source) => source.replaceAll(everyoneId, EVERYONE.id),
  }
}

function isFromDirectory(group: OktaObject): boolean {
  return group.type === 'APP_GROUP'
}

/** No group is left out, since a rule may exclude its members. */
function toListedGroup({ leftovers }: Org, group: OktaObject, taken: Set<string>) {
  const { id } = group
  const { name: wanted = id, description } = groupProfile.parse(group.profile)
  const isUsable = (name: string) =>
    !taken.has(nameKey(name.trim())) && listedGroupDefinition.shape.name.safeParse(name).success
  const name = [wanted, `${wanted} (${id})`].find(isUsable) ?? id
  taken.add(nameKey(name.trim()))
  if (name !== wanted) {
    leftovers.add(
      subjectOf('Group', { id, name: wanted }),
      `Its name is taken or cannot be used, so it is called ${quote(name)}.`,
      'Check the claims and apps that know it by name.',
    )
  }
  const usable = listedGroupDefinition.shape.description.safeParse(description).data
  return { ...checked(listedGroupDefinition, { id, name, description: usable || undefined }), id }
}
