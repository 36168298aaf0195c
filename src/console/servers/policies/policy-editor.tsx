import { policyIn } from '../../../management/lookups.ts'
import { deletePolicy, savePolicy } from '../../../provisioning/servers/edits/policies.ts'
import { counted } from '../../../text/counts.ts'
import { confirmation } from '../../confirmation.tsx'
import { namesOf, someOf } from '../../names.ts'
import { page, type Screen } from '../../page.ts'
import { Card } from '../../parts/blocks.tsx'
import { TextArea, TextField } from '../../parts/fields.tsx'
import { Form, SaveButtons } from '../../parts/form.tsx'
import { NEW } from '../../paths.ts'
import type { SentForm } from '../../sent-form.ts'
import { appOptions } from '../lookups.tsx'
import { ActiveField, AllOrSome, allSomeOrNone, statusIn } from '../parts.tsx'
import {
  editServer,
  placeOf,
  type ServerVisit,
  serverPath,
  trailTo,
  withNotice,
} from '../place.tsx'
import { PlaceField, priorityIn } from './order.tsx'
import { describeApps, rulePath } from './references.ts'

const create = page({
  path: '/admin/servers/{id}/policies/~new',
  show: (visit) => editor(visit),
  actions: {
    async save(visit, form) {
      const id = await save(visit, form)
      const notice = 'The policy was made. It allows nothing until it has a rule.'
      return { goTo: rulePath(visit.params, { id }, NEW), notice }
    },
  },
})

const change = page({
  path: '/admin/servers/{id}/policies/{policyId}',
  show: (visit) => editor(visit, visit.params.policyId),
  actions: {
    async save(visit, form) {
      await save(visit, form, visit.params.policyId)
      return { goTo: serverPath(visit.params, 'policies'), notice: 'The policy was saved.' }
    },
  },
})

const remove = confirmation({
  path: '/admin/servers/{id}/policies/{policyId}/delete',
  async ask(visit) {
    const { server } = await placeOf(visit)
    const policy = policyIn(server, visit.params.policyId)
    const { rules } = policy
    const later = namesOf(server.policies.slice(server.policies.indexOf(policy) + 1))
    const apps = await describeApps(visit.services, policy)
    return {
      title: `Delete the policy ${policy.name}?`,
      trail: trailTo(server, 'policies'),
      consequences: [
        `It is for ${apps}, and is deleted with its ${counted(rules.length, 'rule')}. This cannot be undone.`,
        rules.length > 0 && whatFollows(later),
      ],
      button: 'Delete policy',
    }
  },
  async carryOut(visit) {
    const { policyId } = visit.params
    await editServer(visit, (edit, server) =>
      deletePolicy(edit, server, policyIn(server, policyId)),
    )
    return { goTo: serverPath(visit.params, 'policies'), notice: 'The policy was deleted.' }
  },
})

/** `later` names what a request would be put before instead. */
export function whatFollows(later: string[]): string {
  const requests = 'The requests that it allows today, refreshes among them,'
  if (later.length === 0) return `${requests} are refused, since nothing comes after it.`
  return `${requests} go on to ${someOf(later)}, and are refused if nothing there matches.`
}

function save(visit: ServerVisit, form: SentForm, id?: string): Promise<string> {
  return editServer(visit, (edit, server) => {
    const known = id === undefined ? undefined : policyIn(server, id)
    const fields = {
      name: form.text('name'),
      description: form.optional('description'),
      status: statusIn(form),
      clients: allSomeOrNone(form, 'clients', known?.clients),
      priority: priorityIn(form, known, server.policies),
    }
    return savePolicy(edit, server, fields, known)
  })
}

async function editor(visit: ServerVisit, id?: string): Promise<Screen> {
  const place = await placeOf(visit)
  const { server, isOwnedByConfig } = place
  const policy = id === undefined ? undefined : policyIn(server, id)
  const content = (
    <Card isNarrow>
      <Form action="save" isReadOnly={isOwnedByConfig}>
        <TextField name="name" label="Name" value={policy?.name} required />
        <TextArea name="description" label="Description" rows={2} value={policy?.description} />
        <AllOrSome
          name="clients"
          title="Applies to"
          all="All apps, and those that are made later"
          some="Only these apps"
          label="Apps"
          typed="client ID"
          options={await appOptions(visit.services)}
          chosen={policy?.clients}
        />
        <PlaceField part={policy} among={server.policies} />
        <ActiveField part={policy} hint="An inactive policy is passed over, with all its rules." />
        <SaveButtons
          label="Save policy"
          cancel={serverPath(server, 'policies')}
          remove={policy && serverPath(server, 'policies', policy.id, 'delete')}
        />
      </Form>
    </Card>
  )
  return {
    title: policy?.name ?? 'New policy',
    trail: trailTo(server, 'policies'),
    content: withNotice(place, content),
  }
}

export const policyEditorPages = [create, change, remove]
