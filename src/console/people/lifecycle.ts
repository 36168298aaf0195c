import { EVERYONE } from '../../directory/groups.ts'
import { NOT_DEACTIVATED } from '../../directory/user-statuses.ts'
import { rulesUsing } from '../../provisioning/servers/rule-references.ts'
import { deleteUser } from '../../provisioning/users/accounts.ts'
import { changeAdministrator } from '../../provisioning/users/administrators.ts'
import { deactivate, requireStatus, suspend } from '../../provisioning/users/lifecycle.ts'
import { clientIdsAssignedTo } from '../../registry/assignments.ts'
import { confirmation } from '../confirmation.tsx'
import { isolated, namesOf, someOf } from '../names.ts'
import { accessEnding, apiTokensEnding } from './consequences.ts'
import {
  editPerson,
  obstaclesTo,
  PEOPLE,
  personPath,
  personTrail,
  requirePerson,
  requireSomebodyElse,
} from './person.tsx'

const suspension = confirmation({
  path: '/admin/people/{id}/suspend',
  async ask(visit) {
    const person = await requirePerson(visit)
    return {
      title: `Suspend ${isolated(person.name)}?`,
      trail: personTrail(person),
      obstacles: obstaclesTo(person, ['ACTIVE']),
      consequences: [
        'They cannot sign in until you unsuspend them.',
        ...(await accessEnding(visit.services, person)),
        await apiTokensEnding(visit.services, person, 'refused meanwhile'),
        'Their groups, password and second factors stay.',
      ],
      button: 'Suspend',
    }
  },
  async carryOut(visit) {
    requireSomebodyElse(visit)
    await editPerson(visit, (edit, { id }) => suspend(edit, id))
    return { goTo: personPath(visit.params), notice: 'They are suspended.' }
  },
})

const deactivation = confirmation({
  path: '/admin/people/{id}/deactivate',
  async ask(visit) {
    const person = await requirePerson(visit)
    const groups = person.groups.filter(({ id }) => id !== EVERYONE.id)
    return {
      title: `Deactivate ${isolated(person.name)}?`,
      trail: personTrail(person),
      obstacles: obstaclesTo(person, NOT_DEACTIVATED),
      consequences: [
        'They can no longer sign in.',
        ...(await accessEnding(visit.services, person)),
        groups.length > 0 && `They are taken out of ${someOf(namesOf(groups))}.`,
        person.isAdmin && 'They stop being an administrator.',
        await apiTokensEnding(visit.services, person, 'revoked'),
        'Their password, second factors, consents and links to identity providers are erased. Activating them again brings none of this back.',
      ],
      button: 'Deactivate',
    }
  },
  async carryOut(visit) {
    requireSomebodyElse(visit)
    await editPerson(visit, (edit, { id }) => deactivate(edit, id))
    return { goTo: personPath(visit.params), notice: 'They are deactivated.' }
  },
})

const deletion = confirmation({
  path: '/admin/people/{id}/delete',
  async ask(visit) {
    const { queries, clients } = visit.services
    const person = await requirePerson(visit)
    const apps = await clients.readMany(queries, await clientIdsAssignedTo(queries, [person.id]))
    const rules = (await rulesUsing(queries, person.id)).map(({ rule }) => rule)
    return {
      title: `Delete ${isolated(person.name)}?`,
      trail: personTrail(person),
      obstacles: [person.status !== 'DEPROVISIONED' && 'Deactivate them first.'],
      consequences: [
        'Their profile is erased. This cannot be undone.',
        apps.length > 0 && `Their assignment to ${someOf(namesOf(apps))} is removed.`,
        rules.length > 0 &&
          `They are taken out of the rules that name them: ${someOf(namesOf(rules))}.`,
        `The login ${isolated(person.login)} becomes free. An app that knows people by their login would take its next owner for them.`,
        'Their events stay in the audit log.',
      ],
      button: 'Delete for good',
    }
  },
  async carryOut(visit) {
    await editPerson(visit, (edit, user) =>
      deleteUser(edit, requireStatus(user, ['DEPROVISIONED']).id),
    )
    return { goTo: PEOPLE.href, notice: 'The person was deleted.' }
  },
})

const promotion = confirmation({
  path: '/admin/people/{id}/promote',
  async ask(visit) {
    const person = await requirePerson(visit)
    const { secondFactor } = await visit.services.installation.settings()
    return {
      title: `Make ${isolated(person.name)} an administrator?`,
      trail: personTrail(person),
      obstacles: person.isAdmin ? ['They are one already.'] : obstaclesTo(person, NOT_DEACTIVATED),
      consequences: [
        'They can change every person, app and setting here, and make API tokens.',
        'They can reset your password, or take away your rights.',
        'They keep their password, second factors and sessions. If somebody else could know those, reset them next.',
        secondFactor.requiredForAdministrators &&
          'They need a second factor to sign in from now on.',
      ],
      button: 'Make administrator',
    }
  },
  async carryOut(visit) {
    await editPerson(visit, (edit, user) => changeAdministrator(edit, user, true))
    return { goTo: personPath(visit.params), notice: 'They are an administrator now.' }
  },
})

const demotion = confirmation({
  path: '/admin/people/{id}/demote',
  async ask(visit) {
    const person = await requirePerson(visit)
    return {
      title: `Remove the rights of ${isolated(person.name)}?`,
      trail: personTrail(person),
      obstacles: person.isAdmin
        ? obstaclesTo(person, NOT_DEACTIVATED)
        : ['They are not an administrator.'],
      consequences: [
        'They can no longer use this console or the management API.',
        await apiTokensEnding(visit.services, person, 'revoked'),
        'They keep their account and their apps.',
      ],
      button: 'Remove rights',
    }
  },
  async carryOut(visit) {
    requireSomebodyElse(visit)
    await editPerson(visit, (edit, user) => changeAdministrator(edit, user, false))
    return { goTo: personPath(visit.params), notice: 'They are no longer an administrator.' }
  },
})

export const lifecyclePages = [suspension, deactivation, deletion, promotion, demotion]
