import { updateServer } from '../../provisioning/servers/edits/settings.ts'
import { issuerOf, readServers } from '../../registry/servers.ts'
import { page } from '../page.ts'
import { Card } from '../parts/blocks.tsx'
import { Choices } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import { editServer, placeOf, serverPath, serverTab } from './place.tsx'

export const trustPage = page({
  path: '/admin/servers/{id}/trust',
  async show(visit) {
    const { queries, url, servers } = visit.services
    const place = await placeOf(visit)
    const others = (await readServers(queries)).filter(({ id }) => id !== place.server.id)
    const options = [
      ...others.map(({ id, name }) => ({ value: id, label: name, hint: issuerOf(url, id) })),
      { value: servers.org.id, label: servers.org.name, hint: servers.org.issuer },
    ]
    return serverTab(
      place,
      <Card
        title="Trusted servers"
        lead="With token exchange, an app trades a person’s token for one of this server. The policies here still decide what it gets."
        isNarrow
      >
        <Form action="save" isReadOnly={place.isOwnedByConfig}>
          <Choices
            type="checkbox"
            name="trustedServers"
            label="Besides its own, take tokens from"
            options={options}
            chosen={place.server.trustedServers}
          />
          <Button tone="primary">Save trusted servers</Button>
        </Form>
      </Card>,
    )
  },
  actions: {
    async save(visit, form) {
      const trustedServers = form.all('trustedServers')
      await editServer(visit, (edit, server) => updateServer(edit, server, { trustedServers }))
      return { goTo: serverPath(visit.params, 'trust'), notice: 'The trusted servers were saved.' }
    },
  },
})
