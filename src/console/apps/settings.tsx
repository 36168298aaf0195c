import { changeClient } from '../../provisioning/clients/changes.ts'
import { removeClient } from '../../provisioning/clients/clients.ts'
import { countHolders } from '../../registry/assignees.ts'
import type { Client } from '../../registry/clients.ts'
import { readServers } from '../../registry/servers.ts'
import { countedPeople } from '../../text/counts.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { ButtonLink, Card } from '../parts/blocks.tsx'
import { Button, Form } from '../parts/form.tsx'
import type { ConsoleServices } from '../services.ts'
import { APPS, appPath, appScreen, editApp, LOCAL_CHECKS, readApp, trailTo } from './app.tsx'
import { changesIn, SettingsFields } from './settings-fields.tsx'

const settings = page({
  path: '/admin/apps/{id}/settings',
  async show(visit) {
    const app = await readApp(visit)
    return appScreen(
      app,
      <>
        <Form action="save" isReadOnly={app.isOwnedByConfig}>
          <SettingsFields client={app.client} />
          <Button tone="primary">Save settings</Button>
        </Form>
        {!app.isOwnedByConfig && <Lifecycle client={app.client} />}
      </>,
    )
  },
  actions: {
    async save(visit, form) {
      await editApp(visit, (edit, client) => changeClient(edit, client, changesIn(form, client)))
      return { goTo: appPath(visit.params, 'settings'), notice: 'The settings were saved.' }
    },
    async activate(visit) {
      await editApp(visit, (edit, client) => changeClient(edit, client, { status: 'active' }))
      return { goTo: appPath(visit.params, 'settings'), notice: 'The app is active again.' }
    },
  },
})

function Lifecycle({ client }: { client: Client }) {
  const isActive = client.status === 'active'
  return (
    <Card
      title={isActive ? 'Deactivate or delete' : 'Activate or delete'}
      lead="An inactive app gets no tokens, and keeps its settings."
      isNarrow
    >
      <div class="buttons">
        {isActive ? (
          <ButtonLink tone="caution" href={appPath(client, 'deactivate')}>
            Deactivate
          </ButtonLink>
        ) : (
          <Form action="activate">
            <Button>Activate</Button>
          </Form>
        )}
        <ButtonLink tone="caution" href={appPath(client, 'delete')}>
          Delete
        </ButtonLink>
      </div>
    </Card>
  )
}

const deactivate = confirmation({
  path: '/admin/apps/{id}/deactivate',
  async ask(visit) {
    const { client } = await readApp(visit)
    return {
      title: `Deactivate ${client.name}?`,
      trail: trailTo(client, 'settings'),
      consequences: [
        ...(await lossOfTokens(visit.services, client)),
        'You can activate it again, but the revoked tokens stay revoked.',
      ],
      button: 'Deactivate app',
    }
  },
  async carryOut(visit) {
    await editApp(visit, (edit, client) => changeClient(edit, client, { status: 'inactive' }))
    return { goTo: appPath(visit.params, 'settings'), notice: 'The app was deactivated.' }
  },
})

const remove = confirmation({
  path: '/admin/apps/{id}/delete',
  async ask(visit) {
    const { client } = await readApp(visit)
    const mentions = (await readServers(visit.services.queries)).flatMap((server) => {
      const naming = server.policies.filter(({ clients }) => clients?.includes(client.id))
      return naming.map(({ name }) => `It is taken out of the policy “${name}” of ${server.name}.`)
    })
    return {
      title: `Delete ${client.name}?`,
      trail: trailTo(client, 'settings'),
      consequences: [
        ...(client.status === 'active' ? await lossOfTokens(visit.services, client) : []),
        ...mentions,
        'Its settings, credentials, assignments and consents are deleted. This cannot be undone.',
      ],
      button: 'Delete app',
    }
  },
  async carryOut(visit) {
    await editApp(visit, (edit, { id }) => removeClient(edit, id))
    return { goTo: APPS.href, notice: 'The app was deleted.' }
  },
})

async function lossOfTokens({ queries, clock }: ConsoleServices, client: Client) {
  const holders = await countHolders(queries, client.id, { now: clock.now() })
  return [
    'It gets no more tokens, and all that it holds are revoked.',
    holders > 0 && `That ends the access of ${countedPeople(holders)}.`,
    LOCAL_CHECKS,
  ]
}

export const settingsPages = [settings, deactivate, remove]
