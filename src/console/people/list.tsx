import type { UserSearch } from '../../directory/user-search.ts'
import { findUser, type ListedUser, type UserStatus } from '../../directory/users.ts'
import { stampsOf } from '../../registry/ownership.ts'
import type { Queries } from '../../store/tables.ts'
import { page } from '../page.ts'
import { pageOfPeople } from '../paging.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Select, TextField } from '../parts/fields.tsx'
import { Button, QueryForm } from '../parts/form.tsx'
import { Pager, Table, Time } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'
import { PEOPLE, PersonBadges, PersonTitle } from './person.tsx'
import { STATUS_NAMES } from './status-names.ts'

interface View {
  value: string
  label: string
  search: Partial<UserSearch>
}

const USUAL_VIEW: View = {
  value: '',
  label: 'All but deactivated',
  search: { withoutDeactivated: true },
}

const VIEWS: View[] = [
  USUAL_VIEW,
  ...(Object.keys(STATUS_NAMES) as UserStatus[]).map((status) => {
    return { value: status, label: STATUS_NAMES[status], search: { status } }
  }),
  { value: 'administrators', label: 'Administrators', search: { onlyAdministrators: true } },
]

export function PeopleSearchField({ value }: { value?: string }) {
  const placeholder = 'Name, login or email'
  return <TextField type="search" name="q" label="Search" {...{ value, placeholder }} />
}

export async function withOwners(queries: Queries, users: ListedUser[]) {
  const ids = users.map(({ id }) => id)
  const stamps = await stampsOf(queries, 'users', ids)
  return users.map((user) => ({
    user,
    isOwnedByConfig: stamps.get(user.id)?.managedBy === 'config',
  }))
}

export const listPage = page({
  path: '/admin/people',
  async show(visit) {
    const { queries } = visit.services
    const typed = visit.query.get('q')
    const view = VIEWS.find(({ value }) => value === visit.query.get('status')) ?? USUAL_VIEW
    const { rows, next } = await pageOfPeople(visit, view.search)
    // Tokens and logs know a person by their id.
    const byId = typed && rows.length === 0 ? await findUser(queries, typed.trim()) : undefined

    const content = (
      <Card>
        <QueryForm label="People">
          <PeopleSearchField value={typed} />
          <Select name="status" label="Show" options={VIEWS} value={view.value} />
          <Button>Search</Button>
        </QueryForm>
        <Table
          label={PEOPLE.label}
          rows={await withOwners(queries, byId ? [byId] : rows)}
          empty={
            <Empty
              title="Nobody matches"
              next={<ButtonLink href={PEOPLE.href}>Show everybody</ButtonLink>}
            >
              Type the start of a name, a login or an email address, or a whole id. Deactivated
              people are listed only when you choose to show them.
            </Empty>
          }
          columns={[
            { heading: 'Name', cell: ({ user }) => <PersonTitle user={user} /> },
            { heading: 'Status', cell: (row) => <PersonBadges {...row} /> },
            {
              heading: 'Last sign-in',
              cell: ({ user }) => (user.lastLoginAt ? <Time at={user.lastLoginAt} /> : 'Never'),
            },
          ]}
        />
        <Pager next={next} />
      </Card>
    )
    return {
      title: PEOPLE.label,
      lead: 'Everybody who has an account here.',
      buttons: (
        <ButtonLink tone="primary" href={adminPath('people', NEW)}>
          Add person
        </ButtonLink>
      ),
      content,
    }
  },
})
