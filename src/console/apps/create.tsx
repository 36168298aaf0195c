import { z } from 'zod'
import { EVERYONE } from '../../directory/groups.ts'
import { addClient } from '../../provisioning/clients/changes.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import type { Client } from '../../registry/clients.ts'
import { page, type Screen } from '../page.ts'
import { ButtonLink, Card, KindCards } from '../parts/blocks.tsx'
import { Choices, TextField } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import { adminPath, NEW } from '../paths.ts'
import { APPS, appPath } from './app.tsx'
import { KINDS } from './kinds.ts'
import { UriFields } from './settings-fields.tsx'

const CREATION = { label: 'New app', href: adminPath('apps', NEW) }

const AUDIENCES = [
  { value: 'everyone', label: 'Everyone', hint: 'Every active person in the directory.' },
  { value: 'chosen', label: 'Only those I choose', hint: 'Nobody, until you assign them.' },
] as const

const audience = z.object({ assignments: z.enum(AUDIENCES.map(({ value }) => value)) })

export const create = page({
  path: '/admin/apps/~new',
  async show({ query }) {
    const type = query.get('type')
    return isKind(type) ? detailsScreen(type) : kindScreen()
  },
  actions: {
    async create({ edit }, form) {
      const type = form.text('type')
      const { assignments } = checked(audience, { assignments: form.text('assignments') })
      const client = await edit((edit) =>
        addClient(edit, {
          type,
          name: form.text('name'),
          redirectUris: form.lines('redirectUris'),
          postLogoutRedirectUris: form.lines('postLogoutRedirectUris'),
          assignments: { groups: assignments === 'everyone' ? [EVERYONE.name] : [] },
        }),
      )
      const secret = client.secrets[0]?.value
      return { goTo: appPath(client), notice: 'The app was added.', secret }
    },
  },
})

function isKind(type: string | undefined): type is Client['type'] {
  return type !== undefined && Object.hasOwn(KINDS, type)
}

function kindScreen(): Screen {
  const kinds = Object.entries(KINDS).map(([type, { label, hint }]) => ({
    href: `${CREATION.href}?type=${type}`,
    label,
    hint,
  }))
  const content = <KindCards kinds={kinds} />
  return { title: CREATION.label, lead: 'What kind of app is it?', trail: [APPS], content }
}

function detailsScreen(type: Client['type']): Screen {
  const { label, hint, uris } = KINDS[type]
  const content = (
    <Card isNarrow>
      <Form action="create" fields={uris ? { type } : { type, assignments: 'chosen' }}>
        <TextField
          name="name"
          label="Name"
          hint={uris && 'People see it when they sign in.'}
          required
        />
        {uris && (
          <>
            <UriFields redirect={uris.redirect} afterLogout={uris.afterLogout} />
            <Choices
              type="radio"
              name="assignments"
              label="Who may sign in"
              options={[...AUDIENCES]}
              chosen={['everyone']}
            />
          </>
        )}
        <div class="buttons">
          <Button tone="primary">Add app</Button>
          <ButtonLink href={CREATION.href}>Back</ButtonLink>
        </div>
      </Form>
    </Card>
  )
  return { title: `New ${label.toLowerCase()}`, lead: hint, trail: [APPS, CREATION], content }
}
