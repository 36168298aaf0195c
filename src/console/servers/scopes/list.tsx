import { pageById } from '../../../management/api/paging.ts'
import { isBuiltInScope } from '../../../registry/scopes.ts'
import { type ServerScope, scopesOfServer } from '../../../registry/server-settings.ts'
import { page } from '../../page.ts'
import { LONG_PAGE_SIZE } from '../../paging.ts'
import { Badge, ButtonLink, Card, Empty } from '../../parts/blocks.tsx'
import { Pager, RowTitle, Table } from '../../parts/table.tsx'
import { NEW } from '../../paths.ts'
import { placeOf, serverPath, serverTab } from '../place.tsx'

const CONSENT = { implicit: 'Not asked', required: 'Asked', flexible: 'Asked of people' }

export const scopeList = page({
  path: '/admin/servers/{id}/scopes',
  async show(visit) {
    const place = await placeOf(visit)
    const { server, isOwnedByConfig } = place
    const all = scopesOfServer(server)
    const own = all.filter(({ name }) => !isBuiltInScope(name))
    const { items, next } = pageById(
      own.map((scope) => ({ id: scope.name, scope })),
      { limit: LONG_PAGE_SIZE, after: visit.query.get('after') },
    )
    const add = !isOwnedByConfig && (
      <ButtonLink tone="primary" href={serverPath(server, 'scopes', NEW)}>
        New scope
      </ButtonLink>
    )
    const table = (label: string, rows: ServerScope[]) => (
      <div class="even-columns">
        <Table
          label={label}
          rows={rows}
          empty={
            <Empty title="No scopes of your own yet">
              Add one for each thing that your API lets an app do, such as orders:read.
            </Empty>
          }
          columns={[
            {
              heading: 'Name',
              cell: ({ id, name, displayName }) => (
                <RowTitle href={serverPath(server, 'scopes', id)} name={name} note={displayName} />
              ),
            },
            { heading: 'Consent', cell: ({ consent }) => CONSENT[consent] },
            { heading: 'Options', cell: (scope) => <Options scope={scope} /> },
          ]}
        />
      </div>
    )
    const builtIn = all.filter(({ name }) => isBuiltInScope(name))
    return serverTab(
      place,
      <>
        <Card title="Your scopes" lead="What apps can ask to do at your API." buttons={add}>
          {table(
            'Your scopes',
            items.map(({ scope }) => scope),
          )}
          <Pager next={next} />
        </Card>
        <Card title="Built-in scopes" lead="Every server has these, from OpenID Connect.">
          {table('Built-in scopes', builtIn)}
        </Card>
      </>,
    )
  },
})

function Options({ scope }: { scope: ServerScope }) {
  return (
    <>
      {scope.default && <Badge>Default</Badge>}
      {scope.optional && <Badge>Optional</Badge>}
      {scope.publish && <Badge>Published</Badge>}
    </>
  )
}
