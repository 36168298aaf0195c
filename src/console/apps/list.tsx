import { pageOfRows } from '../../management/api/paging.ts'
import { clientIdsByName } from '../../registry/client-search.ts'
import { stampsOf } from '../../registry/ownership.ts'
import { page } from '../page.ts'
import { PAGE_SIZE } from '../paging.ts'
import { Badge, ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { TextField } from '../parts/fields.tsx'
import { Button, QueryForm } from '../parts/form.tsx'
import { Pager, RowTitle, Table, Time } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'
import { APPS, AppBadges, appPath } from './app.tsx'
import { KINDS } from './kinds.ts'

const CREATION = adminPath('apps', NEW)

const NO_APPS = (
  <Empty title="No apps yet" next={<ButtonLink href={CREATION}>Add the first app</ButtonLink>}>
    Add one for each website, mobile app or service that signs people in or calls an API.
  </Empty>
)

const NO_MATCH = (
  <Empty title="No app matches" next={<ButtonLink href={APPS.href}>Show all apps</ButtonLink>}>
    Try a part of its name, or its whole client ID.
  </Empty>
)

export const list = page({
  path: '/admin/apps',
  async show({ services: { queries, clients }, query }) {
    const text = query.get('q')?.trim()
    const after = query.get('after')
    const ids = await clientIdsByName(queries, { text, after, limit: PAGE_SIZE + 1 })
    const { items, next } = pageOfRows(ids, { limit: PAGE_SIZE }, (id) => id)
    const stamps = await stampsOf(queries, 'clients', items)
    const listed = await clients.readMany(queries, items)
    const rows = items.flatMap((id) => {
      const client = listed.find((one) => one.id === id)
      const stamp = stamps.get(id)
      return client && stamp ? [{ client, ...stamp }] : []
    })

    const content = (
      <Card>
        {(text || rows.length > 0) && (
          <QueryForm label="Apps">
            <TextField type="search" name="q" label="Name or client ID" value={text} />
            <Button>Search</Button>
          </QueryForm>
        )}
        <Table
          label={APPS.label}
          rows={rows}
          empty={text || after ? NO_MATCH : NO_APPS}
          columns={[
            {
              heading: 'Name',
              cell: ({ client }) => (
                <RowTitle href={appPath(client)} name={client.name} note={client.id} />
              ),
            },
            { heading: 'Kind', cell: ({ client }) => KINDS[client.type].label },
            {
              heading: 'Status',
              cell: ({ client, managedBy }) => (
                <>
                  {client.status === 'active' && <Badge tone="good">Active</Badge>}
                  <AppBadges client={client} isOwnedByConfig={managedBy === 'config'} />
                </>
              ),
            },
            { heading: 'Changed', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
          ]}
        />
        <Pager next={next} />
      </Card>
    )
    const buttons = (
      <ButtonLink tone="primary" href={CREATION}>
        New app
      </ButtonLink>
    )
    return { title: APPS.label, lead: 'Everything that may ask for tokens.', buttons, content }
  },
})
