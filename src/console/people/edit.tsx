import { InvalidInputError, problemsOf } from '../../provisioning/definitions/check.ts'
import { OwnedByConfigError } from '../../provisioning/ownership.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { changeUser } from '../../provisioning/users/accounts.ts'
import type { JsonObject } from '../../store/json.ts'
import { page } from '../page.ts'
import { Card, ConfigNotice } from '../parts/blocks.tsx'
import { Checkbox, TextArea, TextField } from '../parts/fields.tsx'
import { Form, SaveButtons } from '../parts/form.tsx'
import {
  attributeNamesOf,
  changedAttributes,
  fieldOf,
  isEditedAsJson,
  labelOf,
  NewAttributeError,
  textOf,
} from './attributes.ts'
import { editPerson, personPath, personTrail, requirePerson } from './person.tsx'

export const editPage = page({
  path: '/admin/people/{id}/edit',
  async show(visit) {
    const person = await requirePerson(visit)
    const fields = attributeNamesOf(person.profile).map((name) => (
      <AttributeField key={name} name={name} profile={person.profile} />
    ))
    const [firstName, lastName, login, email, ...others] = fields
    const content = (
      <Card isNarrow>
        {person.isOwnedByConfig && <ConfigNotice noun="person" />}
        <Form action="save" isReadOnly={person.isOwnedByConfig}>
          <div class="inline">
            {firstName}
            {lastName}
          </div>
          {login}
          {email}
          <Checkbox
            name="emailVerified"
            label="The address is known to be theirs"
            hint="Only then are links and codes sent to it, and are apps told that it is verified."
            checked={person.emailVerified}
          />
          {others}
          <div class="inline">
            <TextField
              name="newName"
              label="Another attribute"
              hint="Such as department, or one of your own."
            />
            <TextField name="newValue" label="Its value" />
          </div>
          <SaveButtons label="Save profile" cancel={personPath(person)} />
        </Form>
      </Card>
    )
    const lead = 'Changes show in their next token. Empty a field to remove its attribute.'
    return { title: 'Edit profile', lead, trail: personTrail(person), content }
  },
  actions: {
    async save(visit, form) {
      const person = await requirePerson(visit)
      await editPerson(visit, (edit, user) => {
        const profile = changedAttributes(form, user.profile)
        return changeUser(edit, user, { profile, emailVerified: form.isTicked('emailVerified') })
      }).catch((error) => {
        throw atItsField(error, person.profile)
      })
      return { goTo: personPath(person), notice: 'The profile was saved.' }
    },
  },
})

function AttributeField({ name, profile }: { name: string; profile: JsonObject }) {
  const field = { name: fieldOf(name), label: labelOf(name), value: textOf(profile[name]) }
  if (isEditedAsJson(name, profile[name])) return <TextField {...field} hint="In JSON." isCode />
  if (/[\r\n]/.test(field.value)) return <TextArea {...field} />
  if (name !== 'login') return <TextField {...field} />
  const hint =
    'What they type to sign in. An app that knows them by it will take a new one for a new person.'
  return <TextField {...field} hint={hint} required />
}

/** The services name the attribute that is at fault. */
function atItsField(error: unknown, stored: JsonObject): unknown {
  const isNamed = error instanceof OwnedByConfigError || error instanceof NewAttributeError
  if (!(error instanceof ProvisioningError) || isNamed) return error
  const problems = problemsOf(error).map(({ field, message }) => {
    if (field === '') return { field, message }
    return {
      field: attributeNamesOf(stored).includes(field) ? fieldOf(field) : 'newValue',
      message,
    }
  })
  return new InvalidInputError(problems)
}
