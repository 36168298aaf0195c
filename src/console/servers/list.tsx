import { pageById } from '../../management/api/paging.ts'
import { stampsOf } from '../../registry/ownership.ts'
import type { StoredServer } from '../../registry/server-settings.ts'
import { issuerOf, readServers } from '../../registry/servers.ts'
import { page } from '../page.ts'
import { LONG_PAGE_SIZE } from '../paging.ts'
import { Badge, ButtonLink, Card, ConfigBadge, Facts } from '../parts/blocks.tsx'
import { Pager, RowTitle, Table } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'
import { LIST, serverPath } from './place.tsx'

export const ORG_SERVER_PURPOSE =
  'It signs people in to apps, and issues tokens for the management API. For an API of your own, use another server.'

export const listPage = page({
  path: '/admin/servers',
  async show({ services: { queries, url, servers }, query }) {
    const request = { limit: LONG_PAGE_SIZE, after: query.get('after') }
    const { items, next } = pageById(await readServers(queries), request)
    const ids = items.map(({ id }) => id)
    const stamps = await stampsOf(queries, 'authorization_servers', ids)
    const content = (
      <>
        <Card>
          <Table
            label={LIST.label}
            rows={items}
            empty={<p class="note">There are no more servers.</p>}
            columns={[
              {
                heading: 'Name',
                cell: ({ id, name }) => (
                  <RowTitle href={serverPath({ id })} name={name} note={issuerOf(url, id)} />
                ),
              },
              { heading: 'Audience', cell: ({ audience }) => <code>{audience}</code> },
              {
                heading: 'Status',
                cell: (server) => (
                  <>
                    <State server={server} />
                    {stamps.get(server.id)?.managedBy === 'config' && <ConfigBadge />}
                  </>
                ),
              },
            ]}
          />
          <Pager next={next} />
        </Card>
        <Card
          title={servers.org.name}
          lead={ORG_SERVER_PURPOSE}
          buttons={<ButtonLink href={serverPath(servers.org)}>Open the org server</ButtonLink>}
        >
          <Facts facts={[['Issuer', servers.org.issuer]]} />
        </Card>
      </>
    )
    return {
      title: LIST.label,
      lead: 'Each issues the tokens for one API, with scopes, claims, policies and keys of its own.',
      buttons: (
        <ButtonLink tone="primary" href={adminPath('servers', NEW)}>
          New server
        </ButtonLink>
      ),
      content,
    }
  },
})

function State({ server }: { server: StoredServer }) {
  if (server.status === 'inactive') return <Badge tone="warning">Inactive</Badge>
  const hasRule = server.policies.some(
    ({ status, rules }) => status === 'active' && rules.some((rule) => rule.status === 'active'),
  )
  return hasRule ? <Badge tone="good">Active</Badge> : <Badge tone="warning">No active rule</Badge>
}
