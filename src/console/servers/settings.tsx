import { SIGNING_ALGORITHMS } from '../../keys/signing-key.ts'
import {
  createServer,
  type ServerFields,
  updateServer,
} from '../../provisioning/servers/edits/settings.ts'
import { formatRotation } from '../../provisioning/servers/to-config.ts'
import type { StoredServer } from '../../registry/server-settings.ts'
import { DEFAULT_SERVER_ID } from '../../registry/servers.ts'
import { page } from '../page.ts'
import { ButtonLink, Card } from '../parts/blocks.tsx'
import { Choices, Select, TextArea, TextField } from '../parts/fields.tsx'
import { Button, Form, SaveButtons } from '../parts/form.tsx'
import type { SentForm } from '../sent-form.ts'
import { Addresses, SelfRegistration } from './facts.tsx'
import { anyServerOf, anyServerTab, editServer, LIST, serverPath, serverTab } from './place.tsx'

const create = page({
  path: '/admin/servers/~new',
  async show() {
    const content = (
      <Card isNarrow>
        <Form action="create">
          <Basics />
          <SaveButtons label="Make server" cancel={LIST.href} />
        </Form>
      </Card>
    )
    const lead = 'Make one for each API that should not take another’s tokens.'
    return { title: 'New authorization server', lead, trail: [LIST], content }
  },
  actions: {
    async create({ edit }, form) {
      const id = await edit((edit) => createServer(edit, basicsIn(form)))
      return { goTo: serverPath({ id }, 'policies'), notice: 'The server was made.' }
    },
  },
})

const settings = page({
  path: '/admin/servers/{id}',
  async show(visit) {
    const { served, place } = await anyServerOf(visit)
    if (!place) return anyServerTab({ served }, <Addresses server={served} />)
    const { server, isOwnedByConfig } = place
    return serverTab(
      place,
      <>
        <Addresses server={served} />
        <Card title="Settings" isNarrow>
          <Form action="save" isReadOnly={isOwnedByConfig}>
            <Basics server={server} />
            <TextArea
              name="resources"
              label="Resources"
              hint="The APIs that an app may name in place of the audience, one URL to a line. Only with tokens as in the RFCs."
              value={server.resources?.join('\n')}
              rows={2}
              isCode
            />
            <KeyFields server={server} />
            <Button tone="primary">Save settings</Button>
          </Form>
        </Card>
        {server.selfRegistration && <SelfRegistration terms={server.selfRegistration} />}
        {!isOwnedByConfig && <Lifecycle server={server} />}
      </>,
    )
  },
  actions: {
    async save(visit, form) {
      const resources = form.lines('resources')
      const fields = {
        ...basicsIn(form),
        resources: resources.length > 0 ? resources : undefined,
        signingAlgorithm: form.text('signingAlgorithm') as ServerFields['signingAlgorithm'],
        keyRotation: form.optional('keyRotation')?.toLowerCase(),
      }
      await editServer(visit, (edit, server) => updateServer(edit, server, fields))
      return { goTo: serverPath(visit.params), notice: 'The settings were saved.' }
    },
    async activate(visit) {
      await editServer(visit, (edit, server) => updateServer(edit, server, { status: 'active' }))
      return { goTo: serverPath(visit.params), notice: 'The server is active.' }
    },
  },
})

const PROFILES = [
  { value: 'okta', label: 'As at Okta', hint: 'For apps and APIs that were written for Okta.' },
  { value: 'standard', label: 'As in the RFCs', hint: 'Access tokens follow RFC 9068.' },
]

function Basics({ server }: { server?: StoredServer }) {
  const warning = server ? ' After a change, an API that expects the old one refuses them.' : ''
  return (
    <>
      <TextField name="name" label="Name" value={server?.name} required />
      <TextArea name="description" label="Description" rows={2} value={server?.description} />
      <TextField
        name="audience"
        label="Audience"
        hint={`Names your API in access tokens.${warning}`}
        placeholder="api://orders"
        value={server?.audience}
        required
        isCode
      />
      <Choices
        type="radio"
        name="profile"
        label="Tokens and errors"
        options={PROFILES}
        chosen={[server?.profile ?? 'okta']}
      />
    </>
  )
}

function basicsIn(form: SentForm): ServerFields {
  return {
    name: form.text('name'),
    description: form.optional('description'),
    audience: form.text('audience'),
    profile: form.text('profile') as ServerFields['profile'],
  }
}

function KeyFields({ server }: { server: StoredServer }) {
  return (
    <div class="inline">
      <Select
        name="signingAlgorithm"
        label="Signing algorithm"
        hint="A change puts a new key to work at once."
        options={SIGNING_ALGORITHMS.map((value) => ({ value, label: value }))}
        value={server.signingAlgorithm}
      />
      <TextField
        name="keyRotation"
        label="Rotate keys every"
        hint="Such as 90d, or manual."
        value={formatRotation(server.keyRotation)}
      />
    </div>
  )
}

function Lifecycle({ server }: { server: StoredServer }) {
  const isActive = server.status === 'active'
  const lead = isActive
    ? 'Deactivating it ends its tokens and keeps its settings.'
    : 'It answers no request until you activate it.'
  return (
    <Card
      title={isActive ? 'This server is active' : 'This server is inactive'}
      lead={lead}
      isNarrow
    >
      <div class="buttons">
        {isActive ? (
          <ButtonLink tone="caution" href={serverPath(server, 'deactivate')}>
            Deactivate
          </ButtonLink>
        ) : (
          <Form action="activate">
            <Button>Activate</Button>
          </Form>
        )}
        {server.id !== DEFAULT_SERVER_ID && (
          <ButtonLink tone="caution" href={serverPath(server, 'delete')}>
            Delete
          </ButtonLink>
        )}
      </div>
    </Card>
  )
}

export const settingsPages = [create, settings]
