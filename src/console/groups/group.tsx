import { countMembers, type GroupDetails, searchGroups } from '../../directory/group-search.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { nameKey } from '../../directory/names.ts'
import { requireGroup } from '../../management/lookups.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { Queries } from '../../store/tables.ts'
import type { Link, Visit } from '../page.ts'
import { Badge, ConfigBadge } from '../parts/blocks.tsx'
import { TextField } from '../parts/fields.tsx'
import { Button, QueryForm } from '../parts/form.tsx'
import { RowTitle } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'

export const GROUPS: Link = { label: 'Groups', href: adminPath('groups') }

export interface ShownGroup extends GroupDetails {
  isBuiltIn: boolean
  isOwnedByConfig: boolean
}

export function groupPath({ id }: { id: string }, ...rest: string[]): string {
  return adminPath('groups', id, ...rest)
}

export async function shownGroup(queries: Queries, id: string): Promise<ShownGroup> {
  const group = await requireGroup(queries, id)
  const isOwnedByConfig = (await stampOf(queries, 'groups', id))?.managedBy === 'config'
  return { ...group, isOwnedByConfig, isBuiltIn: id === EVERYONE.id }
}

export async function sizeOf(queries: Queries, { id }: GroupDetails): Promise<number> {
  return (await countMembers(queries, [id])).get(id) ?? 0
}

/** Those with the query's `q` anywhere in their name, since names often share a prefix. */
export async function groupsMatching({ services, query }: Visit): Promise<GroupDetails[]> {
  const part = nameKey(query.get('q') ?? '')
  return (await searchGroups(services.queries)).filter(({ name }) => nameKey(name).includes(part))
}

/** The head of each of a group's tabs. */
export function groupHead(group: ShownGroup) {
  return {
    title: group.name,
    lead: group.description && <bdi>{group.description}</bdi>,
    trail: [GROUPS],
    badges: <GroupBadges {...group} />,
    tabs: [
      { label: 'Members', href: groupPath(group) },
      { label: 'Used by', href: groupPath(group, 'uses') },
      ...(group.isBuiltIn ? [] : [{ label: 'Settings', href: groupPath(group, 'settings') }]),
    ],
  }
}

/** For a page below one of the tabs. */
export function groupTrail(group: GroupDetails, ...tab: string[]): [Link, Link] {
  return [GROUPS, { label: group.name, href: groupPath(group, ...tab) }]
}

export function GroupBadges({ id, isOwnedByConfig }: { id: string; isOwnedByConfig: boolean }) {
  if (id === EVERYONE.id) return <Badge>Built in</Badge>
  return isOwnedByConfig ? <ConfigBadge /> : null
}

export function GroupTitle({ group }: { group: GroupDetails }) {
  return <RowTitle href={groupPath(group)} name={group.name} note={group.description} />
}

export function GroupSearch({ value }: { value?: string }) {
  return (
    <QueryForm label="Groups">
      <TextField type="search" name="q" label="Search" placeholder="Part of a name" value={value} />
      <Button>Search</Button>
    </QueryForm>
  )
}
