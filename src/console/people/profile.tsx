import { MAY_CHOOSE_PASSWORD } from '../../directory/user-statuses.ts'
import { appendQuery } from '../../http/urls.ts'
import { activate, lockedUntil, unlock, unsuspend } from '../../provisioning/users/lifecycle.ts'
import { page } from '../page.ts'
import { Badge, ButtonLink, Card, ConfigNotice, Facts } from '../parts/blocks.tsx'
import { Time } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import { attributeNamesOf, labelOf, textOf } from './attributes.ts'
import { HandedOver } from './handover.tsx'
import { editPerson, type Person, personHead, personPath, requirePerson } from './person.tsx'
import { Task } from './task.tsx'

export const profilePage = page({
  path: '/admin/people/{id}',
  async show(visit) {
    const { queries, vault, clock } = visit.services
    const person = await requirePerson(visit)
    const waitEndsAt = await lockedUntil(queries, vault, person)
    const isLocked = waitEndsAt > clock.now() && MAY_CHOOSE_PASSWORD.includes(person.status)
    const pending = !person.isOwnedByConfig && !visit.secret && nextStepFor(person)
    const content = (
      <>
        <HandedOver secret={visit.secret} />
        {person.isOwnedByConfig && <ConfigNotice noun="person" />}
        {(isLocked || pending) && (
          <section class="card pending">
            {isLocked && <UnlockTask until={waitEndsAt} />}
            {pending}
          </section>
        )}
        <div class="columns">
          <ProfileCard person={person} />
          <AccountCard person={person} />
        </div>
        {!person.isOwnedByConfig && <AccessCard person={person} />}
      </>
    )
    return { ...personHead(person), content }
  },
  actions: {
    async activate(visit) {
      await editPerson(visit, (edit, { id }) => activate(edit, id))
      return { goTo: personPath(visit.params), notice: 'They are activated.' }
    },
    async unsuspend(visit) {
      await editPerson(visit, (edit, { id }) => unsuspend(edit, id))
      return { goTo: personPath(visit.params), notice: 'They can sign in again.' }
    },
    async unlock(visit) {
      await editPerson(visit, (edit, { id }) => unlock(edit, id))
      return { goTo: personPath(visit.params), notice: 'They can try again at once.' }
    },
  },
})

function UnlockTask({ until }: { until: number }) {
  return (
    <Task action="unlock" button="Unlock">
      After too many failed attempts at their account, further ones have to wait. The wait ends{' '}
      <Time at={until} />.
    </Task>
  )
}

/** What would get somebody who is not active in. */
function nextStepFor(person: Person) {
  const toPassword = { href: personPath(person, 'password'), isHarmless: true }
  switch (person.status) {
    case 'ACTIVE':
      return undefined
    case 'SUSPENDED':
      return (
        <Task action="unsuspend" button="Unsuspend">
          They cannot sign in while they are suspended.
        </Task>
      )
    case 'STAGED':
      return (
        <Task {...(person.hasPassword ? { action: 'activate' } : toPassword)} button="Activate">
          They cannot sign in until you activate them.
        </Task>
      )
    case 'DEPROVISIONED':
      return (
        <Task {...toPassword} button="Activate">
          They are deactivated. Activating them brings back their profile, without their groups or
          factors.
        </Task>
      )
    default:
      return (
        <Task {...toPassword} button="Start again">
          They have yet to choose a password. Start again if their link or temporary password is
          lost.
        </Task>
      )
  }
}

function ProfileCard({ person }: { person: Person }) {
  const shown = (name: string) => {
    const text = textOf(person.profile[name])
    if (name !== 'email' || text === '' || person.emailVerified) return text
    return (
      <>
        <bdi>{text}</bdi> <Badge tone="warning">Not verified</Badge>
      </>
    )
  }
  const edit = !person.isOwnedByConfig && (
    <ButtonLink href={personPath(person, 'edit')}>Edit profile</ButtonLink>
  )
  return (
    <Card title="Profile" buttons={edit}>
      <Facts facts={attributeNamesOf(person.profile).map((name) => [labelOf(name), shown(name)])} />
    </Card>
  )
}

function AccountCard({ person }: { person: Person }) {
  const { id, createdAt, updatedAt, lastLoginAt } = person
  const activity = appendQuery(adminPath('audit'), { q: id })
  return (
    <Card title="Account" buttons={<ButtonLink href={activity}>See activity</ButtonLink>}>
      <Facts
        facts={[
          ['ID', <code key="id">{id}</code>],
          ['Last sign-in', lastLoginAt ? <Time key="login" at={lastLoginAt} /> : 'Never'],
          ['Added', <Time key="added" at={createdAt} />],
          ['Last changed', <Time key="changed" at={updatedAt} />],
        ]}
      />
    </Card>
  )
}

function AccessCard({ person }: { person: Person }) {
  const to = (step: string) => personPath(person, step)
  if (person.isSelf) {
    const lead =
      'This is your own account. Only another administrator can suspend it, deactivate it or take away its rights.'
    return <Card title="Access" lead={lead} />
  }
  if (person.status === 'DEPROVISIONED') {
    return (
      <Card title="Access">
        <Task href={to('delete')} button="Delete">
          Erase their profile for good, and free their login.
        </Task>
      </Card>
    )
  }
  return (
    <Card title="Access">
      {person.isAdmin ? (
        <Task href={to('demote')} button="Remove rights">
          They are an administrator, and can change everything here.
        </Task>
      ) : (
        <Task href={to('promote')} button="Make administrator" isHarmless>
          Let them use this console and make API tokens.
        </Task>
      )}
      {person.status === 'ACTIVE' && (
        <Task href={to('suspend')} button="Suspend">
          Shut them out for a while. Their groups, password and factors stay.
        </Task>
      )}
      <Task href={to('deactivate')} button="Deactivate">
        For somebody who has left. After this you can delete them.
      </Task>
    </Card>
  )
}
