import { z } from 'zod'
import { countMembers, type GroupDetails } from '../../directory/group-search.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { stampsOf } from '../../registry/ownership.ts'
import { isoTime } from '../../time/clock.ts'
import { links, stamped, timestamp } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'

export const GROUPS_PATH = '/api/v1/groups'

export const groupObject = z.object({
  id: z.string(),
  ...stamped,
  lastMembershipUpdated: timestamp,
  objectClass: z.array(z.string()),
  type: z.enum(['OKTA_GROUP', 'BUILT_IN']),
  profile: z.object({ name: z.string(), description: z.string().nullable() }),
  _embedded: z.object({ stats: z.object({ usersCount: z.number() }) }).optional(),
  _links: links,
})

/** The members that a list can be filtered and sorted by. */
export function searchableMembers(group: GroupDetails) {
  const { id, name, description } = group
  return {
    id,
    created: isoTime(group.createdAt),
    lastUpdated: isoTime(group.updatedAt),
    lastMembershipUpdated: isoTime(group.membersChangedAt),
    type: id === EVERYONE.id ? 'BUILT_IN' : 'OKTA_GROUP',
    profile: { name, description },
  } as const
}

/** Reads what the objects of these groups need, and returns the function that makes one. */
export async function groupShower(
  { url, queries }: ManagementServices,
  ids: string[],
  { withStats = false } = {},
) {
  const stamps = await stampsOf(queries, 'groups', ids)
  const counts = withStats ? await countMembers(queries, ids) : undefined
  return (group: GroupDetails): z.input<typeof groupObject> => {
    const self = `${url}${GROUPS_PATH}/${group.id}`
    return {
      ...searchableMembers(group),
      objectClass: ['okta:user_group'],
      managedBy: stamps.get(group.id)?.managedBy ?? 'api',
      _embedded: counts && { stats: { usersCount: counts.get(group.id) ?? 0 } },
      _links: {
        self: { href: self },
        users: { href: `${self}/users` },
        apps: { href: `${self}/apps` },
      },
    }
  }
}
