import type { User, UserStatus } from '../../directory/users.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { addUser, checkedProfile } from '../../provisioning/users/accounts.ts'
import { heldUser } from '../../provisioning/users/users.ts'
import { activeProviders } from '../../registry/identity-providers.ts'
import { page } from '../page.ts'
import { Card } from '../parts/blocks.tsx'
import { Choices, TextField } from '../parts/fields.tsx'
import { Form, SaveButtons } from '../parts/form.tsx'
import { handOver, handoverOptions } from './handover.tsx'
import { inPlainWords, PEOPLE, personPath } from './person.tsx'

const AT_PROVIDER = {
  value: 'provider',
  label: 'They need none',
  hint: 'They sign in through an identity provider that links accounts by email address.',
}
const LATER = {
  value: 'later',
  label: 'Decide later',
  hint: 'They cannot sign in until you activate them.',
}

const ATTRIBUTES = ['login', 'email', 'firstName', 'lastName']

export const createPage = page({
  path: '/admin/people/~new',
  async show({ services: { messenger, identityProviders } }) {
    const ways = [
      ...handoverOptions({ canMail: (await messenger.channels()).includes('email') }),
      ...((await activeProviders(identityProviders)).length > 0 ? [AT_PROVIDER] : []),
      LATER,
    ]
    const content = (
      <Card isNarrow>
        <Form action="create">
          <div class="inline">
            <TextField name="firstName" label="First name" />
            <TextField name="lastName" label="Last name" />
          </div>
          <TextField
            name="login"
            label="Login"
            hint="What they type to sign in, usually their email address."
            required
          />
          <TextField
            name="email"
            label="Email"
            hint="Leave it empty if it is the same as the login."
          />
          <Choices
            type="radio"
            name="way"
            label="How do they get a password?"
            options={ways}
            chosen={ways.slice(0, 1).map(({ value }) => value)}
          />
          <SaveButtons label="Add person" cancel={PEOPLE.href} />
        </Form>
      </Card>
    )
    return { title: 'Add a person', trail: [PEOPLE], content }
  },
  actions: {
    async create(visit, form) {
      const typed = Object.fromEntries(ATTRIBUTES.map((name) => [name, form.text(name)]))
      const { login, profile } = checkedProfile(typed)
      const way = form.text('way')
      const status: UserStatus = way === AT_PROVIDER.value ? 'ACTIVE' : 'STAGED'
      const withNewUser = <T,>(work: (edit: Edit, user: User) => Promise<T>) =>
        visit
          .edit(async (edit) => {
            const { id } = await addUser(edit, { profile, status })
            return work(edit, await heldUser(edit, id))
          })
          .catch(inPlainWords)

      if (way === AT_PROVIDER.value || way === LATER.value) {
        return withNewUser(async (_, user) => ({
          goTo: personPath(user),
          notice: 'The person was added.',
        }))
      }
      const planned = { id: '', login, profile, status, emailVerified: true }
      return handOver(visit.services, form, planned, withNewUser)
    },
  },
})
