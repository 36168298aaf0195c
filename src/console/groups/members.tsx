import { membersAmong } from '../../directory/group-search.ts'
import type { ListedUser } from '../../directory/users.ts'
import { requireGroup } from '../../management/lookups.ts'
import { counted } from '../../text/counts.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { pageOfPeople, samePlace } from '../paging.ts'
import { Badge, ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Button, QueryForm } from '../parts/form.tsx'
import { Pager, Table } from '../parts/table.tsx'
import { PeopleSearchField, withOwners } from '../people/list.tsx'
import { PersonBadges, PersonTitle, requirePerson } from '../people/person.tsx'
import { groupHead, groupPath, groupTrail, shownGroup, sizeOf } from './group.tsx'
import { AddButton, aboutLeaving, addMember, removeMember } from './membership.tsx'

interface Row {
  user: ListedUser
  isOwnedByConfig: boolean
}

const PERSON_COLUMNS = [
  { heading: 'Name', cell: ({ user }: Row) => <PersonTitle user={user} /> },
  { heading: 'Status', cell: (row: Row) => <PersonBadges {...row} /> },
]

const list = page({
  path: '/admin/groups/{id}',
  async show(visit) {
    const { queries } = visit.services
    const group = await shownGroup(queries, visit.params.id)
    const size = await sizeOf(queries, group)
    const { rows, next } = await pageOfPeople(visit, {
      groupId: group.id,
      withoutDeactivated: true,
    })
    const add = (
      <ButtonLink tone="primary" href={groupPath(group, 'members', 'add')}>
        Add members
      </ButtonLink>
    )
    const removal = ({ user, isOwnedByConfig }: Row) =>
      !isOwnedByConfig &&
      !group.isBuiltIn && (
        <ButtonLink
          tone="caution"
          href={groupPath(group, 'members', user.id, 'remove')}
          label={`Remove ${user.login}`}
        >
          Remove
        </ButtonLink>
      )
    const content =
      size === 0 ? (
        <Card>
          <Empty title="No members yet" next={add}>
            Whoever you add gets the apps that are assigned to this group.
          </Empty>
        </Card>
      ) : (
        <Card title={counted(size, 'member')} buttons={!group.isBuiltIn && add}>
          <Search label="Members" value={visit.query.get('q')} />
          <Table
            label="Members"
            rows={await withOwners(queries, rows)}
            empty={<NobodyMatches />}
            columns={[...PERSON_COLUMNS, { cell: removal }]}
          />
          <Pager next={next} />
        </Card>
      )
    return { ...groupHead(group), content }
  },
})

const add = page({
  path: '/admin/groups/{id}/members/add',
  async show(visit) {
    const { queries } = visit.services
    const group = await requireGroup(queries, visit.params.id)
    const { rows, next } = await pageOfPeople(visit, { withoutDeactivated: true })
    const members = await membersAmong(
      queries,
      group.id,
      rows.map(({ id }) => id),
    )
    const joining = ({ user, isOwnedByConfig }: Row) => {
      if (members.includes(user.id)) return <Badge tone="good">Member</Badge>
      if (isOwnedByConfig) return <span class="note">Add them in the file</span>
      return <AddButton id={user.id} label={`Add ${user.login}`} />
    }
    const content = (
      <Card>
        <Search label="People" value={visit.query.get('q')} />
        <Table
          label="People"
          rows={await withOwners(queries, rows)}
          empty={<NobodyMatches />}
          columns={[...PERSON_COLUMNS, { cell: joining }]}
        />
        <Pager next={next} />
      </Card>
    )
    const buttons = <ButtonLink href={groupPath(group)}>Done</ButtonLink>
    return { title: 'Add members', trail: groupTrail(group), buttons, content }
  },
  actions: {
    async add(visit, form) {
      const notice = await addMember(visit, { groupId: visit.params.id, userId: form.text('id') })
      return { goTo: samePlace(groupPath(visit.params, 'members', 'add'), visit), notice }
    },
  },
})

const remove = confirmation({
  path: '/admin/groups/{id}/members/{userId}/remove',
  async ask(visit) {
    const group = await requireGroup(visit.services.queries, visit.params.id)
    const person = await requirePerson(visit, visit.params.userId)
    return { ...(await aboutLeaving(visit, person, group.id)), trail: groupTrail(group) }
  },
  async carryOut(visit) {
    const { id: groupId, userId } = visit.params
    return { goTo: groupPath(visit.params), notice: await removeMember(visit, { userId, groupId }) }
  },
})

function Search({ label, value }: { label: string; value?: string }) {
  return (
    <QueryForm label={label}>
      <PeopleSearchField value={value} />
      <Button>Search</Button>
    </QueryForm>
  )
}

function NobodyMatches() {
  return (
    <Empty title="Nobody matches">Type the start of a name, a login or an email address.</Empty>
  )
}

export const memberPages = [list, add, remove]
