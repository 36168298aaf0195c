import { scopeIn } from '../../../management/lookups.ts'
import type { ScopeConfig } from '../../../provisioning/definitions/scope.ts'
import { deleteScope, partsNaming, saveScope } from '../../../provisioning/servers/edits/scopes.ts'
import { isBuiltInScope } from '../../../registry/scopes.ts'
import type { ServerScope } from '../../../registry/server-settings.ts'
import { countedPeople } from '../../../text/counts.ts'
import { countConsentingUsers } from '../../../tokens/server-usage.ts'
import { confirmation } from '../../confirmation.tsx'
import { someOf } from '../../names.ts'
import { page, type Screen } from '../../page.ts'
import { Badge, Card } from '../../parts/blocks.tsx'
import { Checkbox, Choices, TextArea, TextField } from '../../parts/fields.tsx'
import { Form, SaveButtons } from '../../parts/form.tsx'
import type { SentForm } from '../../sent-form.ts'
import {
  editServer,
  type Place,
  placeOf,
  type ServerVisit,
  serverPath,
  trailTo,
  withNotice,
} from '../place.tsx'

const create = page({
  path: '/admin/servers/{id}/scopes/~new',
  show: async (visit) => editor(await placeOf(visit)),
  actions: { save: (visit, form) => save(visit, form) },
})

const change = page({
  path: '/admin/servers/{id}/scopes/{scopeId}',
  async show(visit) {
    const place = await placeOf(visit)
    return editor(place, scopeIn(place.server, visit.params.scopeId))
  },
  actions: { save: (visit, form) => save(visit, form, visit.params.scopeId) },
})

const remove = confirmation({
  path: '/admin/servers/{id}/scopes/{scopeId}/delete',
  async ask(visit) {
    const { server } = await placeOf(visit)
    const scope = scopeIn(server, visit.params.scopeId)
    const naming = partsNaming(server, scope)
    const of = { server_id: server.id, scope: scope.name }
    const consenting = await countConsentingUsers(visit.services.queries, of)
    return {
      title: `Delete the scope ${scope.name}?`,
      trail: trailTo(server, 'scopes'),
      obstacles: [
        isBuiltInScope(scope.name) && 'It is built in.',
        naming.length > 0 && `First take it out of ${someOf(naming)}.`,
      ],
      consequences: [
        'Every request that asks for it is refused.',
        consenting > 0 && `The consent of ${countedPeople(consenting)} is forgotten.`,
      ],
      button: 'Delete scope',
    }
  },
  async carryOut(visit) {
    const { scopeId } = visit.params
    await editServer(visit, (edit, server) => deleteScope(edit, server, scopeIn(server, scopeId)))
    return { goTo: serverPath(visit.params, 'scopes'), notice: 'The scope was deleted.' }
  },
})

async function save(visit: ServerVisit, form: SentForm, id?: string) {
  await editServer(visit, (edit, server) => {
    const known = id === undefined ? undefined : scopeIn(server, id)
    const fields = {
      name: form.text('name'),
      displayName: form.optional('displayName'),
      description: form.optional('description'),
      consent: form.text('consent') as ScopeConfig['consent'],
      optional: form.isTicked('optional'),
      default: form.isTicked('default'),
      publish: form.isTicked('publish'),
    }
    const fixed = known && isBuiltInScope(known.name) && { name: known.name, publish: true }
    return saveScope(edit, server, { ...fields, ...fixed }, known)
  })
  return { goTo: serverPath(visit.params, 'scopes'), notice: 'The scope was saved.' }
}

const CONSENT = [
  { value: 'implicit', label: 'Don’t ask' },
  { value: 'required', label: 'Ask', hint: 'An app cannot have it without a person.' },
  {
    value: 'flexible',
    label: 'Ask if there is a person',
    hint: 'An app that acts for itself can have it too.',
  },
]

function editor(place: Place, scope?: ServerScope): Screen {
  const { server, isOwnedByConfig } = place
  const isBuiltIn = scope !== undefined && isBuiltInScope(scope.name)
  const nameHint = scope
    ? 'Claims and rules follow a new name. Apps must ask for it, and people consent again.'
    : 'What apps ask for, such as orders:read.'
  const content = (
    <Card isNarrow>
      <Form action="save" isReadOnly={isOwnedByConfig}>
        {!isBuiltIn && (
          <TextField name="name" label="Name" hint={nameHint} value={scope?.name} required isCode />
        )}
        <TextField
          name="displayName"
          label="Title on the consent page"
          placeholder="See your orders"
          value={scope?.displayName}
        />
        <TextArea name="description" label="Description" rows={2} value={scope?.description} />
        <Choices
          type="radio"
          name="consent"
          label="Consent"
          options={CONSENT}
          chosen={[scope?.consent ?? 'implicit']}
        />
        <Options scope={scope} isBuiltIn={isBuiltIn} />
        <SaveButtons
          label="Save scope"
          cancel={serverPath(server, 'scopes')}
          remove={
            scope && !isBuiltIn ? serverPath(server, 'scopes', scope.id, 'delete') : undefined
          }
        />
      </Form>
    </Card>
  )
  return {
    title: scope?.name ?? 'New scope',
    badges: isBuiltIn && <Badge>Built in</Badge>,
    trail: trailTo(server, 'scopes'),
    content: withNotice(place, content),
  }
}

function Options({ scope, isBuiltIn }: { scope?: ServerScope; isBuiltIn: boolean }) {
  return (
    <fieldset class="field choices">
      <legend>Options</legend>
      <Checkbox
        name="optional"
        label="Optional"
        hint="A person may untick it on the consent page."
        checked={scope?.optional}
      />
      <Checkbox
        name="default"
        label="Default"
        hint="Given to a request that names no scope."
        checked={scope?.default}
      />
      {!isBuiltIn && (
        <Checkbox
          name="publish"
          label="Published"
          hint="Listed in the discovery documents, which anyone can read."
          checked={scope?.publish}
        />
      )}
    </fieldset>
  )
}

export const scopeEditorPages = [create, change, remove]
