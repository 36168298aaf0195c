import { findUser, type User } from '../../directory/users.ts'
import { pageOfRows } from '../../management/api/paging.ts'
import { requireGroup } from '../../management/lookups.ts'
import {
  assignGroup,
  assignUser,
  unassignGroup,
  unassignUser,
} from '../../provisioning/clients/assignments.ts'
import {
  type Assignee,
  countHolders,
  pageOfAssignees,
  searchUnassigned,
} from '../../registry/assignees.ts'
import { assigneeIdsOf, assignmentsAmong } from '../../registry/assignments.ts'
import type { Client } from '../../registry/clients.ts'
import type { Queries } from '../../store/tables.ts'
import { countedPeople } from '../../text/counts.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { PAGE_SIZE } from '../paging.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { TextField } from '../parts/fields.tsx'
import { Button, Form, QueryForm } from '../parts/form.tsx'
import { Pager, RowTitle, Table } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import { appPath, appScreen, editApp, LOCAL_CHECKS, readApp, trailTo } from './app.tsx'

const SUGGESTIONS = 5

const NAME_COLUMN = {
  heading: 'Name',
  cell: ({ id, name, kind }: Assignee) => (
    <RowTitle
      href={adminPath(kind === 'group' ? 'groups' : 'people', id)}
      name={name}
      note={kind === 'group' ? 'Group' : 'Person'}
    />
  ),
}

const assignments = page({
  path: '/admin/apps/{id}/assignments',
  async show(visit) {
    const app = await readApp(visit)
    const { client, isOwnedByConfig } = app
    const { queries } = visit.services
    const prefix = visit.query.get('q')?.trim() ?? ''
    const range = { after: visit.query.get('after'), limit: PAGE_SIZE + 1 }
    const rows = await pageOfAssignees(queries, client.id, range)
    const { items, next } = pageOfRows(rows, { limit: PAGE_SIZE }, ({ id }) => id)
    const removal = ({ id, name }: Assignee) => (
      <ButtonLink
        tone="caution"
        href={appPath(client, 'assignments', id, 'remove')}
        label={`Remove ${name}`}
      >
        Remove
      </ButtonLink>
    )
    return appScreen(
      app,
      <div class="columns">
        <Card title="Who may sign in" lead="These people, and the members of these groups.">
          <Table
            label="Assigned"
            rows={items}
            columns={isOwnedByConfig ? [NAME_COLUMN] : [NAME_COLUMN, { cell: removal }]}
            empty={
              <Empty title="Nobody is assigned">
                Assign a group or a person. An app that acts only in its own name needs nobody.
              </Empty>
            }
          />
          <Pager next={next} />
        </Card>
        {!isOwnedByConfig && (
          <Candidates
            prefix={prefix}
            rows={await searchUnassigned(queries, client.id, { prefix, limit: SUGGESTIONS })}
          />
        )}
      </div>,
    )
  },
  actions: {
    async assign(visit, form) {
      await editApp(visit, async (edit, client) => {
        const { user, group } = await requireAssignee(edit.tx, form.text('assignee'))
        return user ? assignUser(edit, client, user) : assignGroup(edit, client, group)
      })
      return { goTo: appPath(visit.params, 'assignments'), notice: 'The assignment was added.' }
    },
  },
})

function Candidates({ prefix, rows }: { prefix: string; rows: Assignee[] }) {
  const assignment = ({ id, name }: Assignee) => (
    <Form action="assign" fields={{ assignee: id }}>
      <Button label={`Assign ${name}`}>Assign</Button>
    </Form>
  )
  return (
    <Card title="Assign more" lead="The first few are shown. Search for others.">
      <QueryForm label="Groups and people">
        <TextField type="search" name="q" label="Group name or login" value={prefix} />
        <Button>Search</Button>
      </QueryForm>
      <Table
        label="Not assigned"
        rows={rows}
        columns={[NAME_COLUMN, { cell: assignment }]}
        empty={<Empty title="Nobody else was found">Type how the name or login begins.</Empty>}
      />
    </Card>
  )
}

const remove = confirmation({
  path: '/admin/apps/{id}/assignments/{assigneeId}/remove',
  async ask(visit) {
    const { client } = await readApp(visit)
    const { queries, clock } = visit.services
    const { assigneeId } = visit.params
    const { user, group } = await requireAssignee(queries, assigneeId)
    const losers = await countHolders(queries, client.id, {
      now: clock.now(),
      onlyThrough: assigneeId,
    })
    const loss = user
      ? lossOfPerson(await groupsThatAdmit(queries, client, user))
      : 'Its members can no longer sign in to the app, unless they have another assignment.'
    return {
      title: `Remove ${user ? user.login : group.name} from ${client.name}?`,
      trail: trailTo(client, 'assignments'),
      consequences: [
        loss,
        losers > 0
          ? `The tokens of ${countedPeople(losers)} are revoked.`
          : 'Nobody loses a token.',
        losers > 0 && LOCAL_CHECKS,
      ],
      button: 'Remove assignment',
    }
  },
  async carryOut(visit) {
    await editApp(visit, async (edit, client) => {
      const { user, group } = await requireAssignee(edit.tx, visit.params.assigneeId)
      return user ? unassignUser(edit, client, user) : unassignGroup(edit, client, group)
    })
    return { goTo: appPath(visit.params, 'assignments'), notice: 'The assignment was removed.' }
  },
})

function lossOfPerson(groups: string[]): string {
  if (groups.length === 0) return 'They can no longer sign in to the app.'
  return `They can still sign in, as a member of ${groups.join(', ')}.`
}

async function groupsThatAdmit(queries: Queries, client: Client, user: User): Promise<string[]> {
  const held = await assignmentsAmong(queries, client.id, assigneeIdsOf(user))
  const admitting = user.groups.filter(({ id }) => held.some((one) => one.assigneeId === id))
  return admitting.map(({ name }) => name)
}

async function requireAssignee(queries: Queries, id: string) {
  const user = await findUser(queries, id)
  return user ? { user } : { group: await requireGroup(queries, id) }
}

export const assignmentPages = [assignments, remove]
