import { type GroupDetails, searchGroups } from '../../directory/group-search.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { confirmation } from '../confirmation.tsx'
import { GroupSearch, GroupTitle, groupsMatching } from '../groups/group.tsx'
import { AddButton, aboutLeaving, addMember, removeMember } from '../groups/membership.tsx'
import { page } from '../page.ts'
import { pageByName, samePlace } from '../paging.ts'
import { Badge, ButtonLink, Card, ConfigNotice, Empty } from '../parts/blocks.tsx'
import { Pager, Table } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'
import { type Person, personHead, personPath, personTrail, requirePerson } from './person.tsx'

const list = page({
  path: '/admin/people/{id}/groups',
  async show(visit) {
    const person = await requirePerson(visit)
    const groups = await searchGroups(visit.services.queries, { memberId: person.id })
    const { rows, next } = pageByName(visit, person.status === 'DEPROVISIONED' ? [] : groups)
    const add = mayJoin(person) && (
      <ButtonLink href={personPath(person, 'groups', 'add')}>Add to a group</ButtonLink>
    )
    const removal = ({ id, name }: GroupDetails) =>
      id !== EVERYONE.id &&
      !person.isOwnedByConfig && (
        <ButtonLink
          tone="caution"
          href={personPath(person, 'groups', id, 'remove')}
          label={`Remove from ${name}`}
        >
          Remove
        </ButtonLink>
      )
    const content = (
      <>
        {person.isOwnedByConfig && <ConfigNotice noun="person" />}
        <Card title="Groups" buttons={add}>
          <Table
            label="Groups"
            rows={rows}
            empty={
              <Empty title="In no group">
                Somebody who is deactivated can be in none. Activate them first.
              </Empty>
            }
            columns={[
              { heading: 'Name', cell: (group) => <GroupTitle group={group} /> },
              { cell: removal },
            ]}
          />
          <Pager next={next} />
        </Card>
      </>
    )
    return { ...personHead(person), content }
  },
})

const join = page({
  path: '/admin/people/{id}/groups/add',
  async show(visit) {
    const person = await requirePerson(visit)
    const groups = (await groupsMatching(visit)).filter(({ id }) => id !== EVERYONE.id)
    const { rows, next } = pageByName(visit, groups)
    const joining = ({ id, name }: GroupDetails) => {
      if (person.groups.some((own) => own.id === id)) return <Badge tone="good">Member</Badge>
      return mayJoin(person) && <AddButton id={id} label={`Add to ${name}`} />
    }
    const content = (
      <Card>
        {person.isOwnedByConfig && <ConfigNotice noun="person" />}
        <GroupSearch value={visit.query.get('q')} />
        <Table
          label="Groups"
          rows={rows}
          empty={
            <Empty
              title="No group matches"
              next={<ButtonLink href={adminPath('groups', NEW)}>Make a group</ButtonLink>}
            >
              Search for another part of its name, or make it first.
            </Empty>
          }
          columns={[
            { heading: 'Name', cell: (group) => <GroupTitle group={group} /> },
            { cell: joining },
          ]}
        />
        <Pager next={next} />
      </Card>
    )
    const buttons = <ButtonLink href={personPath(person, 'groups')}>Done</ButtonLink>
    return { title: 'Add to a group', trail: personTrail(person, 'groups'), buttons, content }
  },
  actions: {
    async add(visit, form) {
      const notice = await addMember(visit, { userId: visit.params.id, groupId: form.text('id') })
      return { goTo: samePlace(personPath(visit.params, 'groups', 'add'), visit), notice }
    },
  },
})

const leave = confirmation({
  path: '/admin/people/{id}/groups/{groupId}/remove',
  async ask(visit) {
    const person = await requirePerson(visit)
    return {
      ...(await aboutLeaving(visit, person, visit.params.groupId)),
      trail: personTrail(person, 'groups'),
    }
  },
  async carryOut(visit) {
    const { id: userId, groupId } = visit.params
    return {
      goTo: personPath(visit.params, 'groups'),
      notice: await removeMember(visit, { userId, groupId }),
    }
  },
})

function mayJoin({ isOwnedByConfig, status }: Person): boolean {
  return !isOwnedByConfig && status !== 'DEPROVISIONED'
}

export const membershipPages = [list, join, leave]
