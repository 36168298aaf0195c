import { assigneeIdsOf, assignmentsTo } from '../../registry/assignments.ts'
import type { Client } from '../../registry/clients.ts'
import { namesOf, someOf } from '../names.ts'
import { page } from '../page.ts'
import { pageByName } from '../paging.ts'
import { Badge, ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Pager, RowTitle, Table } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import type { ConsoleServices } from '../services.ts'
import { personHead, requirePerson } from './person.tsx'

/** The apps that these people and groups are assigned to, each with the ids that it is through. */
export async function appsAssignedTo({ queries, clients }: ConsoleServices, assigneeIds: string[]) {
  const through = new Map<string, string[]>()
  for (const { clientId, assigneeId } of await assignmentsTo(queries, assigneeIds)) {
    through.set(clientId, [...(through.get(clientId) ?? []), assigneeId])
  }
  return (await clients.readMany(queries, [...through.keys()]))
    .filter(({ grantTypes }) => grantTypes.some((type) => type !== 'client_credentials'))
    .map((client) => ({ ...client, through: through.get(client.id) ?? [] }))
}

function AppTitle({ app }: { app: Client }) {
  const note = app.status === 'inactive' && <Badge>Inactive</Badge>
  return <RowTitle href={adminPath('apps', app.id)} name={app.name} note={note} />
}

export const appsPage = page({
  path: '/admin/people/{id}/apps',
  async show(visit) {
    const person = await requirePerson(visit)
    const assigneeIds = person.status === 'DEPROVISIONED' ? [person.id] : assigneeIdsOf(person)
    const { rows, next } = pageByName(visit, await appsAssignedTo(visit.services, assigneeIds))
    const reasonFor = (through: string[]) => {
      const groups = person.groups.filter(({ id }) => through.includes(id))
      if (groups.length === 0) return 'Directly'
      return `${through.includes(person.id) ? 'Directly, and through' : 'Through'} ${someOf(namesOf(groups))}`
    }
    const content = (
      <Card
        title="Assigned apps"
        lead="An authorization server’s rules then decide which tokens they get."
      >
        <Table
          label="Assigned apps"
          rows={rows}
          empty={
            <Empty
              title="No app is assigned"
              next={<ButtonLink href={adminPath('apps')}>Go to the apps</ButtonLink>}
            >
              Assign an app to them, or to one of their groups.
            </Empty>
          }
          columns={[
            { heading: 'App', cell: (app) => <AppTitle app={app} /> },
            { heading: 'Assigned', cell: ({ through }) => reasonFor(through) },
          ]}
        />
        <Pager next={next} />
      </Card>
    )
    return { ...personHead(person), content }
  },
})
