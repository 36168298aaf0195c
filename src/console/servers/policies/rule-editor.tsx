import { searchGroups } from '../../../directory/group-search.ts'
import { policyIn, ruleIn } from '../../../management/lookups.ts'
import { deleteRule, saveRule } from '../../../provisioning/servers/edits/rules.ts'
import { confirmation } from '../../confirmation.tsx'
import { namesOf } from '../../names.ts'
import { page, type Screen } from '../../page.ts'
import { Card } from '../../parts/blocks.tsx'
import { TextField } from '../../parts/fields.tsx'
import { Form, SaveButtons } from '../../parts/form.tsx'
import type { SentForm } from '../../sent-form.ts'
import { ActiveField } from '../parts.tsx'
import {
  editServer,
  placeOf,
  type ServerVisit,
  serverPath,
  trailTo,
  withNotice,
} from '../place.tsx'
import { PlaceField, priorityIn } from './order.tsx'
import { whatFollows } from './policy-editor.tsx'
import { rulePath, withPresentNames } from './references.ts'
import { Conditions, Results, ruleFieldsIn } from './rule-fields.tsx'

type PolicyVisit = ServerVisit & { params: { policyId: string } }

const create = page({
  path: '/admin/servers/{id}/policies/{policyId}/rules/~new',
  show: (visit) => editor(visit),
  actions: { save: (visit, form) => save(visit, form) },
})

const change = page({
  path: '/admin/servers/{id}/policies/{policyId}/rules/{ruleId}',
  show: (visit) => editor(visit, visit.params.ruleId),
  actions: { save: (visit, form) => save(visit, form, visit.params.ruleId) },
})

const remove = confirmation({
  path: '/admin/servers/{id}/policies/{policyId}/rules/{ruleId}/delete',
  async ask(visit) {
    const { server } = await placeOf(visit)
    const policy = policyIn(server, visit.params.policyId)
    const rule = ruleIn(policy, visit.params.ruleId)
    const later = [
      ...policy.rules.slice(policy.rules.indexOf(rule) + 1),
      ...server.policies.slice(server.policies.indexOf(policy) + 1),
    ]
    return {
      title: `Delete the rule ${rule.name}?`,
      trail: trailTo(server, 'policies'),
      consequences: [whatFollows(namesOf(later)), 'This cannot be undone.'],
      button: 'Delete rule',
    }
  },
  async carryOut(visit) {
    await editServer(visit, (edit, server) => {
      const policy = policyIn(server, visit.params.policyId)
      return deleteRule(edit, { server, policy }, ruleIn(policy, visit.params.ruleId))
    })
    return { goTo: serverPath(visit.params, 'policies'), notice: 'The rule was deleted.' }
  },
})

async function save(visit: PolicyVisit, form: SentForm, id?: string) {
  await editServer(visit, async (edit, server) => {
    const policy = policyIn(server, visit.params.policyId)
    const known = id === undefined ? undefined : ruleIn(policy, id)
    const fields = await ruleFieldsIn(edit.tx, form, known)
    const priority = priorityIn(form, known, policy.rules)
    await saveRule(edit, { server, policy }, { ...fields, priority }, known)
  })
  return { goTo: serverPath(visit.params, 'policies'), notice: 'The rule was saved.' }
}

async function editor(visit: PolicyVisit, id?: string): Promise<Screen> {
  const { queries, hooks } = visit.services
  const place = await placeOf(visit)
  const { server, isOwnedByConfig } = place
  const policy = policyIn(server, visit.params.policyId)
  const saved = id === undefined ? undefined : ruleIn(policy, id)
  const rule = saved && (await withPresentNames(queries, saved))
  const content = (
    <div class="narrow">
      <Form action="save" isReadOnly={isOwnedByConfig}>
        <Card>
          <TextField name="name" label="Name" value={rule?.name} required />
          <PlaceField part={saved} among={policy.rules} />
          <ActiveField part={rule} hint="An inactive rule is passed over." />
        </Card>
        <Conditions server={server} rule={rule} groups={await searchGroups(queries)} />
        <Results rule={rule} hooks={await hooks.all()} />
        <SaveButtons
          label="Save rule"
          cancel={serverPath(server, 'policies')}
          remove={rule && rulePath(server, policy, rule.id, 'delete')}
        />
      </Form>
    </div>
  )
  return {
    title: rule?.name ?? 'New rule',
    lead: (
      <>
        In the policy <bdi>{policy.name}</bdi>
      </>
    ),
    trail: trailTo(server, 'policies'),
    content: withNotice(place, content),
  }
}

export const ruleEditorPages = [create, change, remove]
