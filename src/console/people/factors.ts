import type { Factor } from '../../directory/factors.ts'
import { NOT_DEACTIVATED } from '../../directory/user-statuses.ts'
import { found } from '../../management/api/shapes.ts'
import { FACTOR_NAMES } from '../../pages/account/views/factors.tsx'
import type { Edit } from '../../provisioning/provisioning.ts'
import { removeFactor, resetFactors } from '../../provisioning/users/factors.ts'
import { confirmation } from '../confirmation.tsx'
import { isolated, namesOf, someOf } from '../names.ts'
import type { ConsoleServices } from '../services.ts'
import { sessionsEnding } from './consequences.ts'
import {
  editPerson,
  obstaclesTo,
  type Person,
  type PersonVisit,
  personPath,
  personTrail,
  requirePerson,
  requireSomebodyElse,
} from './person.tsx'

const removal = confirmation({
  path: '/admin/people/{id}/factors/{factorId}/remove',
  async ask(visit) {
    const person = await requirePerson(visit)
    const factor = await requireFactor(visit)
    return {
      title: `Remove a factor of ${isolated(person.name)}?`,
      ...(await aboutRemoving(visit.services, person, [factor])),
      button: 'Remove factor',
    }
  },
  async carryOut(visit) {
    const factor = await requireFactor(visit)
    await takeAway(visit, (edit, userId) => removeFactor(edit, userId, factor.id))
    return { goTo: personPath(visit.params, 'sign-in'), notice: 'The factor was removed.' }
  },
})

const reset = confirmation({
  path: '/admin/people/{id}/factors/reset',
  async ask(visit) {
    const { queries, factors } = visit.services
    const person = await requirePerson(visit)
    return {
      title: `Reset all factors of ${isolated(person.name)}?`,
      ...(await aboutRemoving(visit.services, person, await factors.ofUser(queries, person.id))),
      button: 'Reset all factors',
    }
  },
  async carryOut(visit) {
    await takeAway(visit, resetFactors)
    return { goTo: personPath(visit.params, 'sign-in'), notice: 'Their factors were removed.' }
  },
})

async function requireFactor({
  services,
  params,
}: PersonVisit & { params: { factorId: string } }): Promise<Factor> {
  const held = await services.factors.ofUser(services.queries, params.id)
  const factor = held.find(({ id, type }) => id === params.factorId && type !== 'recovery')
  return found(factor, params.factorId, 'UserFactor')
}

async function takeAway(visit: PersonVisit, remove: (edit: Edit, userId: string) => Promise<void>) {
  requireSomebodyElse(visit)
  const person = await requirePerson(visit)
  await editPerson(visit, (edit, { id }) => remove(edit, id))
  await visit.services.accountNotices.tell(
    person,
    'A way to sign in was removed from your account.',
  )
}

async function aboutRemoving(services: ConsoleServices, person: Person, removed: Factor[]) {
  const { factors, mustUseTwoFactors } = await services.standings.of(person)
  const isKept = ({ id, type }: Factor) =>
    type !== 'recovery' && !removed.some((one) => one.id === id)
  // The file owns only the factors that it gives.
  const isOwnedByConfig =
    person.isOwnedByConfig && removed.some(({ managedBy }) => managedBy === 'config')
  const names = removed
    .filter(({ type }) => type !== 'recovery')
    .map(({ type, label }) => ({ name: FACTOR_NAMES[type] + (label && ` (${label})`) }))
  const withoutAny = mustUseTwoFactors
    ? 'They have none left, so whoever next passes their first step sets up a new one. Be sure of who asked for this.'
    : 'They have none left, so they sign in without a second step.'
  return {
    trail: personTrail(person, 'sign-in'),
    obstacles: [
      names.length === 0 && 'They have no second factor.',
      ...obstaclesTo({ ...person, isOwnedByConfig }, NOT_DEACTIVATED),
    ],
    consequences: [
      `They can no longer sign in with: ${someOf(namesOf(names))}.`,
      await sessionsEnding(services, person),
      'Tokens from sign-ins that may have used it are revoked.',
      !factors.some(isKept) && withoutAny,
    ],
  }
}

export const factorPages = [removal, reset]
