import { requireClient } from '../../management/lookups.ts'
import { grantApiScope, revokeApiScope } from '../../provisioning/clients/rights.ts'
import { requireEditable } from '../../provisioning/ownership.ts'
import type { Client } from '../../registry/clients.ts'
import { API_SCOPES } from '../../registry/scopes.ts'
import { page } from '../page.ts'
import { Card } from '../parts/blocks.tsx'
import { Choices } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import { appPath, appScreen, editApp, readApp } from './app.tsx'

const OPTIONS = API_SCOPES.map((scope) => ({ value: scope, label: scope }))

export const apiScopes = page({
  path: '/admin/apps/{id}/api-scopes',
  async show(visit) {
    const app = await readApp(visit)
    const limit = limitOn(app.client)
    return appScreen(
      app,
      <Card
        title="Access to the management API"
        lead="Only for an app that manages Grantor itself. The scopes of your own APIs are set on an authorization server."
        isNarrow
      >
        {limit && <p class="notice plain">{limit}</p>}
        <Form action="save" isReadOnly={app.isOwnedByConfig}>
          <div class="choices-in-pairs">
            <Choices
              type="checkbox"
              name="apiScopes"
              label="Granted scopes"
              hint="A scope that you take away stops working at once, in issued tokens too."
              options={OPTIONS}
              chosen={app.client.apiScopes}
            />
          </div>
          <Button tone="primary">Save scopes</Button>
        </Form>
      </Card>,
    )
  },
  actions: {
    async save(visit, form) {
      const wanted = new Set(form.all('apiScopes'))
      await editApp(visit, async (edit, known) => {
        await requireEditable(edit, 'clients', known.id)
        const held = new Set(known.apiScopes)
        for (const scope of new Set([...held, ...wanted])) {
          if (held.has(scope) && wanted.has(scope)) continue
          const change = wanted.has(scope) ? grantApiScope : revokeApiScope
          await change(edit, await requireClient(edit.clients, edit.tx, known.id), scope)
        }
      })
      return { goTo: appPath(visit.params, 'api-scopes'), notice: 'The scopes were saved.' }
    },
  },
})

function limitOn({ grantTypes, authMethod, apiRoles }: Client): string | undefined {
  if (apiRoles?.length === 0) return 'Its last admin role was taken away, so these allow nothing.'
  if (apiRoles?.includes('super-admin') === false) return 'Its admin role lets it only read.'
  if (!grantTypes.includes('client_credentials')) {
    return 'They work only while an administrator is signed in to the app.'
  }
  if (authMethod === 'private_key_jwt') return undefined
  return 'To have these, the app must prove itself with a key. Set that up under Credentials.'
}
