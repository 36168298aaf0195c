import { AWAITS_ACTIVATION, MAY_CHOOSE_PASSWORD } from '../../directory/user-statuses.ts'
import type { UserStatus } from '../../directory/users.ts'
import { expirePassword } from '../../provisioning/users/lifecycle.ts'
import { canMail } from '../../signin/self-service/link-mail.ts'
import { Obstacles, Points } from '../confirmation.tsx'
import { isolated } from '../names.ts'
import { page } from '../page.ts'
import { ButtonLink, Card } from '../parts/blocks.tsx'
import { Choices } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import type { ConsoleServices } from '../services.ts'
import { accessEnding, apiTokensEnding } from './consequences.ts'
import { awaitsActivation, handOver, handoverOptions } from './handover.tsx'
import {
  editPerson,
  obstaclesTo,
  type Person,
  personPath,
  personTrail,
  requirePerson,
  requireSomebodyElse,
} from './person.tsx'

const NOT_SUSPENDED: UserStatus[] = [...AWAITS_ACTIVATION, ...MAY_CHOOSE_PASSWORD]

const EXPIRE = {
  value: 'expire',
  label: 'Let them use the old one once more',
  hint: 'It serves only to choose a new one. Not for a password that was stolen.',
}

/** Activates, invites again or resets: each gives the person a way to choose a password. */
export const passwordPage = page({
  path: '/admin/people/{id}/password',
  async show(visit) {
    const person = await requirePerson(visit)
    const { title, button, consequences } = await questionFor(visit.services, person)
    const head = { title, trail: personTrail(person) }
    const obstacles = obstaclesTo(person, NOT_SUSPENDED)
    if (obstacles.some(Boolean)) {
      return { ...head, content: <Obstacles obstacles={obstacles} back={personPath(person)} /> }
    }
    const isActive = person.status === 'ACTIVE'
    const ways = [
      ...handoverOptions({ canMail: await canMail(visit.services, person) }),
      ...(isActive && person.hasPassword ? [EXPIRE] : []),
    ]
    const content = (
      <Card title="What will happen" isNarrow>
        <Points points={consequences} />
        <Form action="confirm">
          <Choices
            type="radio"
            name="way"
            label="How do they get a new password?"
            options={ways}
            chosen={ways.slice(0, 1).map(({ value }) => value)}
          />
          <div class="buttons">
            <Button tone={isActive ? 'danger' : 'primary'}>{button}</Button>
            <ButtonLink href={personPath(person)}>Cancel</ButtonLink>
          </div>
        </Form>
      </Card>
    )
    return { ...head, content }
  },
  actions: {
    async confirm(visit, form) {
      requireSomebodyElse(visit)
      const person = await requirePerson(visit)
      if (form.text('way') !== EXPIRE.value) {
        return handOver(visit.services, form, person, (work) => editPerson(visit, work))
      }
      await editPerson(visit, (edit, { id }) => expirePassword(edit, id))
      return {
        goTo: personPath(person),
        notice: 'They must choose a new password when they sign in.',
      }
    },
  },
})

async function questionFor(services: ConsoleServices, person: Person) {
  const name = isolated(person.name)
  if (awaitsActivation(person)) {
    const consequences = [
      'They can sign in once they have chosen a password.',
      person.status === 'DEPROVISIONED' &&
        'They are in no group any more. If one kept them out of something or required a second factor, add them to it first thing.',
    ]
    return { title: `Activate ${name}?`, button: 'Activate', consequences }
  }
  if (person.status === 'PROVISIONED') {
    const consequences = ['Any link that they were given before stops working.']
    return { title: `Invite ${name} again?`, button: 'Invite again', consequences }
  }
  const consequences = [
    'They cannot get in, by any means, until they have chosen a new password.',
    ...(await accessEnding(services, person)),
    await apiTokensEnding(services, person, 'refused meanwhile'),
    'Their second factors stay.',
  ]
  return { title: `Reset the password of ${name}?`, button: 'Reset password', consequences }
}
