import { countMembers } from '../../directory/group-search.ts'
import { stampsOf } from '../../registry/ownership.ts'
import { grouped } from '../../text/counts.ts'
import { page } from '../page.ts'
import { pageByName } from '../paging.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Pager, Table } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'
import { GROUPS, GroupBadges, GroupSearch, GroupTitle, groupsMatching } from './group.tsx'

export const listPage = page({
  path: '/admin/groups',
  async show(visit) {
    const { queries } = visit.services
    const { rows, next } = pageByName(visit, await groupsMatching(visit))
    const ids = rows.map(({ id }) => id)
    const sizes = await countMembers(queries, ids)
    const stamps = await stampsOf(queries, 'groups', ids)
    const content = (
      <Card>
        <GroupSearch value={visit.query.get('q')} />
        <Table
          label={GROUPS.label}
          rows={rows}
          empty={
            <Empty
              title="No group matches"
              next={<ButtonLink href={GROUPS.href}>Show all groups</ButtonLink>}
            >
              Search for another part of its name.
            </Empty>
          }
          columns={[
            { heading: 'Name', cell: (group) => <GroupTitle group={group} /> },
            { heading: 'Members', cell: ({ id }) => grouped(sizes.get(id) ?? 0) },
            {
              cell: ({ id }) => (
                <GroupBadges id={id} isOwnedByConfig={stamps.get(id)?.managedBy === 'config'} />
              ),
            },
          ]}
        />
        <Pager next={next} />
      </Card>
    )
    return {
      title: GROUPS.label,
      lead: 'Assign apps and write rules for a group, and they hold for whoever is in it.',
      buttons: (
        <ButtonLink tone="primary" href={adminPath('groups', NEW)}>
          New group
        </ButtonLink>
      ),
      content,
    }
  },
})
